#include "plan/count.h"

typedef enum { LEAST, FEW, SOME, MANY, MOST } count_term;

/* The starting ranges of Yoon, Kim, Cho and Seo. They give none for a torus or a free form. */
static const int starting_range[][2] = {
    [OM_PLANE] = {4, 9},  [OM_CYLINDER] = {6, 12}, [OM_CONE] = {7, 12},
    [OM_SPHERE] = {5, 9}, [OM_TORUS] = {8, 14},    [OM_FREEFORM] = {6, 25},
};

/* The peaks of each input's three terms, from least to most demanding. */
static const double area_peaks[3] = {200, 5000, 125000};
static const double resolution_peaks[3] = {0.05, 0.01, 0.002};
static const double repeatability_peaks[3] = {0.002, 0.006, 0.018};

/* [area][resolution][repeatability]. No entry is below its neighbour on the left or above. */
static const count_term rules[3][3][3] = {
    {{LEAST, LEAST, LEAST}, {LEAST, LEAST, FEW}, {FEW, FEW, SOME}},
    {{LEAST, FEW, FEW}, {SOME, SOME, MANY}, {MANY, MANY, MOST}},
    {{FEW, SOME, SOME}, {MANY, MANY, MOST}, {MOST, MOST, MOST}},
};

/* Triangles on a logarithmic scale, with shoulders at the ends. The grades add up to one. */
static void fuzzify(double value, const double peaks[3], double grades[3])
{
    grades[0] = om_clamp(log(value / peaks[1]) / log(peaks[0] / peaks[1]), 0, 1);
    grades[2] = om_clamp(log(value / peaks[1]) / log(peaks[2] / peaks[1]), 0, 1);
    grades[1] = 1 - grades[0] - grades[2];
}

/* Product for "and", sum for "or", and the centroid of output sets of equal width. Unlike min-max
 * inference, this keeps a monotone rule base monotone. */
double om_fuzzy_count(om_surface_kind kind, double area, double resolution, double repeatability)
{
    double by_area[3], by_resolution[3], by_repeatability[3], strength[MOST + 1] = {0};
    fuzzify(om_max(area, 1e-12), area_peaks, by_area);
    fuzzify(resolution, resolution_peaks, by_resolution);
    fuzzify(repeatability, repeatability_peaks, by_repeatability);
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            for (int c = 0; c < 3; c++)
                strength[rules[a][b][c]] += by_area[a] * by_resolution[b] * by_repeatability[c];
    double low = starting_range[kind][0], high = starting_range[kind][1];
    const double centres[MOST + 1] = {low, (low + high) / 2, high, 2 * high, 4 * high};
    double moment = 0, total = 0;
    for (int term = LEAST; term <= MOST; term++) {
        moment += strength[term] * centres[term];
        total += strength[term];
    }
    return moment / total;
}

int om_least_count(om_surface_kind kind)
{
    return starting_range[kind][0];
}
