#include "geom/sort.h"

#include <stdlib.h>

static int compare(const void *left, const void *right)
{
    const om_keyed *a = left, *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return a->index - b->index;
}

void om_sort(om_keyed *items, int count)
{
    qsort(items, (size_t)count, sizeof *items, compare);
}
