#include "geom/triangle.h"

/* Whether a point lies over the triangle, seen along its normal. */
static bool lies_over(const om_vec corners[3], om_vec normal, om_vec point)
{
    for (int i = 0; i < 3; i++) {
        om_vec side = om_sub(corners[(i + 1) % 3], corners[i]);
        if (om_dot(om_cross(side, om_sub(point, corners[i])), normal) < 0)
            return false;
    }
    return om_dot(normal, normal) > 0;
}

om_vec om_triangle_nearest(const om_vec corners[3], om_vec point)
{
    om_vec normal = om_unit(om_area_vector(corners));
    if (lies_over(corners, normal, point))
        return om_along(point, normal, om_dot(om_sub(corners[0], point), normal));
    om_vec nearest = corners[0];
    double least = INFINITY;
    for (int i = 0; i < 3; i++) {
        om_vec foot = om_nearest_on_segment(point, corners[i], corners[(i + 1) % 3]);
        om_vec gap = om_sub(point, foot);
        if (om_dot(gap, gap) < least) {
            least = om_dot(gap, gap);
            nearest = foot;
        }
    }
    return nearest;
}

void om_triangle_weights(const om_vec corners[3], om_vec point, double weights[3])
{
    om_vec whole = om_area_vector(corners);
    double square = om_dot(whole, whole);
    for (int i = 0; i < 3; i++) {
        om_vec opposite[3] = {point, corners[(i + 1) % 3], corners[(i + 2) % 3]};
        weights[i] = square > 0 ? om_dot(om_area_vector(opposite), whole) / square : 1.0 / 3;
    }
}

/* The first t >= 0 at which offset + t * way is within `radius` of the origin. */
static double entry(om_vec offset, om_vec way, double radius)
{
    double outside = om_dot(offset, offset) - radius * radius, closing = -om_dot(offset, way);
    if (outside <= 0)
        return 0;
    double discriminant = closing * closing - om_dot(way, way) * outside;
    return closing > 0 && discriminant >= 0 ? outside / (closing + sqrt(discriminant)) : INFINITY;
}

static double cast_at_side(om_vec start, om_vec end, om_vec centre, om_vec way, double radius)
{
    om_vec side = om_sub(end, start), offset = om_sub(centre, start), axis = om_unit(side);
    double t = entry(om_across(offset, axis), om_across(way, axis), radius);
    if (isinf(t))
        return t;
    double place = om_dot(om_along(offset, way, t), side);
    if (place >= 0 && place <= om_dot(side, side))
        return t;
    return entry(place < 0 ? offset : om_sub(centre, end), way, radius);
}

double om_triangle_cast_ball(const om_vec corners[3], om_vec centre, om_vec way, double radius)
{
    om_vec normal = om_unit(om_area_vector(corners));
    double height = om_dot(om_sub(centre, corners[0]), normal);
    double closing = height > 0 ? -om_dot(way, normal) : om_dot(way, normal);
    double gap = fabs(height) - radius;
    if (gap > 0 && closing <= 0)
        return INFINITY;
    double first = gap > 0 ? gap / closing : 0;
    if (lies_over(corners, normal, om_along(centre, way, first)))
        return first;
    first = INFINITY;
    for (int i = 0; i < 3; i++)
        first = om_min(first, cast_at_side(corners[i], corners[(i + 1) % 3], centre, way, radius));
    return first;
}

static double flat_dot(om_uv a, om_uv b)
{
    return a.u * b.u + a.v * b.v;
}

static double flat_cross(om_uv a, om_uv b)
{
    return a.u * b.v - a.v * b.u;
}

static om_uv flat_nearest(om_uv a, om_uv b)
{
    om_uv side = {b.u - a.u, b.v - a.v};
    double square = flat_dot(side, side);
    double t = square > 0 ? om_clamp(-flat_dot(a, side) / square, 0, 1) : 0;
    return (om_uv){a.u + t * side.u, a.v + t * side.v};
}

/* Whether the convex hull of the points comes within `radius` of the origin: the GJK algorithm in
 * the plane. It answers no only once it holds a separating line, so rounding errs on the safe side.
 */
static bool hull_is_near(const om_uv *points, int count, double radius)
{
    om_uv a = points[0], b = points[0], nearest = points[0];
    for (int round = 0; round < 4 * count; round++) {
        double square = flat_dot(nearest, nearest);
        if (square < radius * radius)
            return true;
        om_uv c = points[0];
        for (int i = 1; i < count; i++)
            if (flat_dot(points[i], nearest) < flat_dot(c, nearest))
                c = points[i];
        if (flat_dot(c, nearest) >= radius * sqrt(square))
            return false;
        double ab = flat_cross(a, b), bc = flat_cross(b, c), ca = flat_cross(c, a);
        if ((ab > 0 && bc > 0 && ca > 0) || (ab < 0 && bc < 0 && ca < 0))
            return true;
        om_uv on_ac = flat_nearest(a, c), on_bc = flat_nearest(b, c);
        if (flat_dot(on_ac, on_ac) < flat_dot(on_bc, on_bc)) {
            b = c;
            nearest = on_ac;
        } else {
            a = c;
            nearest = on_bc;
        }
    }
    return true;
}

/* Seen from the column's foot, the triangle sweeps a prism. They meet when the part of the prism
 * above the foot, looked at from the top, comes within the radius. */
bool om_triangle_meets_column(const om_vec corners[3], om_vec from, om_vec to, double radius)
{
    static const int prism_edges[9][2] = {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5},
                                          {5, 3}, {0, 3}, {1, 4}, {2, 5}};
    om_vec prism[6];
    om_uv outline[15];
    int count = 0;
    for (int i = 0; i < 6; i++) {
        prism[i] = om_sub(corners[i % 3], i < 3 ? from : to);
        if (prism[i].z > 0)
            outline[count++] = (om_uv){prism[i].x, prism[i].y};
    }
    if (count == 0)
        return false;
    bool cut = count < 6;
    for (int i = 0; cut && i < 9; i++) {
        om_vec a = prism[prism_edges[i][0]], b = prism[prism_edges[i][1]];
        if ((a.z > 0) != (b.z > 0)) {
            om_vec crossing = om_lerp(a, b, a.z / (a.z - b.z));
            outline[count++] = (om_uv){crossing.x, crossing.y};
        }
    }
    return hull_is_near(outline, count, radius);
}
