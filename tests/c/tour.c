#include "tour/tour.h"

#include "suites.h"

static double length_of(const om_vec *points, const int *order, int count, bool closed)
{
    double length = 0;
    for (int i = 0; i < count - !closed; i++)
        length += om_distance(points[order[i]], points[order[(i + 1) % count]]);
    return length;
}

/* Tries every order of the places from `first` on. */
static double shortest(const om_vec *points, int *order, int count, int first, bool closed)
{
    if (first >= count)
        return length_of(points, order, count, closed);
    double least = INFINITY;
    for (int i = first; i < count; i++) {
        int moved = order[i];
        order[i] = order[first];
        order[first] = moved;
        least = om_min(least, shortest(points, order, count, first + 1, closed));
        order[first] = order[i];
        order[i] = moved;
    }
    return least;
}

static void small_tours_are_optimal(void)
{
    uint64_t random = 9;
    for (int trial = 0; trial < 48; trial++) {
        om_vec points[8];
        int order[8], count = 1 + trial / 2 % 8, visited = 0;
        bool closed = trial % 2;
        for (int i = 0; i < count; i++)
            points[i] = random_vec(&random, 100);
        om_context context = {0};
        om_tour_problem problem = {.points = points, .count = count, .closed = closed, .kicks = 50};
        CU_ASSERT_FATAL(om_find_tour(&context, &problem, order));
        for (int i = 0; i < count; i++)
            visited |= 1 << order[i];
        CU_ASSERT(visited == (1 << count) - 1);
        double found = length_of(points, order, count, closed);
        ASSERT_NEAR(found, shortest(points, order, count, 0, closed), 1e-9);
    }
}

static void grid_tour_is_within_a_percent_of_its_spacing(void)
{
    enum { SIDE = 16, COUNT = SIDE * SIDE };
    om_vec points[COUNT];
    int order[COUNT];
    for (int i = 0; i < COUNT; i++) {
        int shuffled = i * 77 % COUNT, row = shuffled / SIDE;
        points[i] = (om_vec){shuffled % SIDE, row, 0};
    }
    om_context context = {0};
    om_tour_problem problem = {.points = points, .count = COUNT, .closed = true, .kicks = 500};
    CU_ASSERT_FATAL(om_find_tour(&context, &problem, order));
    CU_ASSERT(length_of(points, order, COUNT, true) < 1.01 * COUNT);
}

static void groups_are_finished_one_at_a_time(void)
{
    enum { COUNT = 120, GROUPS = 7 };
    om_vec points[COUNT];
    int groups[COUNT], order[COUNT], changes = 0;
    uint64_t random = 2;
    for (int i = 0; i < COUNT; i++) {
        points[i] = random_vec(&random, 100);
        groups[i] = i % GROUPS;
    }
    om_context context = {0};
    om_tour_problem problem = {
        .points = points, .count = COUNT, .kicks = 100, .groups = groups, .group_by_group = true};
    CU_ASSERT_FATAL(om_find_tour(&context, &problem, order));
    for (int i = 1; i < COUNT; i++)
        changes += groups[order[i]] != groups[order[i - 1]];
    CU_ASSERT(changes == GROUPS - 1);
}

CU_TestInfo tour_tests[] = {TEST(small_tours_are_optimal),
                            TEST(grid_tour_is_within_a_percent_of_its_spacing),
                            TEST(groups_are_finished_one_at_a_time), CU_TEST_INFO_NULL};
