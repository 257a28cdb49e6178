/* Sorting by a number, with ties in a fixed order so that results never depend on the C library. */
#ifndef OM_SORT_H
#define OM_SORT_H

typedef struct {
    double key;
    int index;
} om_keyed;

void om_sort(om_keyed *items, int count);

#endif
