/* Disjoint sets over an array of parents. A set is named by its lowest member. */
#ifndef OM_SETS_H
#define OM_SETS_H

static inline void om_sets_start(int *parent, int count)
{
    for (int i = 0; i < count; i++)
        parent[i] = i;
}

static inline int om_set_of(int *parent, int member)
{
    while (parent[member] != member)
        member = parent[member] = parent[parent[member]];
    return member;
}

static inline void om_sets_join(int *parent, int a, int b)
{
    a = om_set_of(parent, a);
    b = om_set_of(parent, b);
    parent[a > b ? a : b] = a > b ? b : a;
}

#endif
