// The kernel's B-spline arithmetic, and the knots of its curves and surfaces.
#include <BRep_Tool.hxx>
#include <BSplCLib.hxx>
#include <TopExp.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Vertex.hxx>
#include <algorithm>
#include <map>
#include <stdexcept>

#include "occt/reshaping.hpp"

namespace
{

TColStd_Array1OfReal flat_knots(const om_knots &knots)
{
    TColStd_Array1OfReal flat(
        1, BSplCLib::KnotSequenceLength(repeats_of(knots), knots.degree, Standard_False));
    BSplCLib::KnotSequence(values_of(knots), repeats_of(knots), flat);
    return flat;
}

// `intervals(continuity)` gives the ends of the stretches that have that continuity.
template <typename Intervals>
om_knots knots_from(int degree, double first, double last, Intervals intervals)
{
    const GeomAbs_Shape continuities[] = {GeomAbs_C1, GeomAbs_C2, GeomAbs_C3};
    const double room = 1e-6 * (last - first);
    std::map<double, int> breaks;
    for (int kept = 0; kept < 3; kept++)
        for (const double value : intervals(continuities[kept]))
            breaks.emplace(value, degree - kept);
    om_knots knots = {degree, 1, {first}, {degree + 1}};
    for (const auto &[value, repeats] : breaks)
        if (value > knots.values[knots.count - 1] + room && value < last - room &&
            breaks.size() < OM_MOST_SPANS / 2) {
            knots.values[knots.count] = value;
            knots.repeats[knots.count++] = repeats;
        }
    knots.values[knots.count] = last;
    knots.repeats[knots.count++] = degree + 1;
    return knots;
}

template <typename Fill> std::vector<double> listed(int interval_count, Fill fill)
{
    std::vector<double> ends(interval_count + 1);
    TColStd_Array1OfReal view(ends[0], 1, interval_count + 1);
    fill(view);
    return ends;
}

// A cubic holds a plane or a cubic exactly. Circles and the rest need fewer spans of a quintic.
int degree_for(const BRepAdaptor_Surface &surface)
{
    const bool cubic = surface.GetType() == GeomAbs_BSplineSurface && !surface.IsURational() &&
                       !surface.IsVRational() &&
                       std::max(surface.UDegree(), surface.VDegree()) <= 3;
    return cubic || surface.GetType() == GeomAbs_Plane ? 3 : 5;
}

} // namespace

bool om_occt_interpolate(om_context *context, const om_knots *knots, const double *sites,
                         double *values, int size)
{
    return guarded(context, [&] {
        const TColStd_Array1OfReal flat = flat_knots(*knots);
        const int count = flat.Length() - knots->degree - 1;
        TColStd_Array1OfInteger orders(1, count);
        orders.Init(0);
        int problem = 0;
        BSplCLib::Interpolate(knots->degree, flat, TColStd_Array1OfReal(sites[0], 1, count), orders,
                              size, values[0], problem);
        if (problem)
            throw std::runtime_error("a spline could not be fitted");
        return true;
    });
}

bool om_occt_spline_value(om_context *context, const om_knots *knots, const double *poles, int size,
                          double at, double *value)
{
    return guarded(context, [&] {
        int beyond_ends[2] = {knots->degree, knots->degree};
        BSplCLib::Eval(at, Standard_False, 0, beyond_ends[0], knots->degree, flat_knots(*knots),
                       size, const_cast<double &>(poles[0]), value[0]);
        return true;
    });
}

bool om_occt_face_knots(om_context *context, const om_shape *shape, int face, om_knots knots[2])
{
    return guarded(context, [&] {
        const BRepAdaptor_Surface surface(shape->faces[face]);
        const bool is_offset = surface.GetType() == GeomAbs_OffsetSurface;
        knots[0] =
            knots_from(degree_for(surface), surface.FirstUParameter(), surface.LastUParameter(),
                       [&](GeomAbs_Shape continuity) {
                           return is_offset
                                      ? std::vector<double>()
                                      : listed(surface.NbUIntervals(continuity), [&](auto &ends) {
                                            surface.UIntervals(ends, continuity);
                                        });
                       });
        knots[1] =
            knots_from(degree_for(surface), surface.FirstVParameter(), surface.LastVParameter(),
                       [&](GeomAbs_Shape continuity) {
                           return is_offset
                                      ? std::vector<double>()
                                      : listed(surface.NbVIntervals(continuity), [&](auto &ends) {
                                            surface.VIntervals(ends, continuity);
                                        });
                       });
        return true;
    });
}

bool om_occt_edge_facts(om_context *context, const om_reshaping *reshaping, int index,
                        om_edge_facts *facts)
{
    return guarded(context, [&] {
        const TopoDS_Edge edge =
            TopoDS::Edge(reshaping->shape->edges(index + 1).Oriented(TopAbs_FORWARD));
        facts->use_count = 0;
        for (const om_reshaping::Use &use : reshaping->uses[index])
            facts->uses[facts->use_count++] = use.use;
        if (facts->use_count == 0)
            return true;
        const BRepAdaptor_Curve curve(edge);
        const GeomAbs_CurveType type = curve.GetType();
        facts->kind = type == GeomAbs_Line     ? OM_LINE
                      : type == GeomAbs_Circle ? OM_CIRCLE
                                               : OM_SPLINE;
        if (BRep_Tool::Degenerated(edge))
            facts->kind = OM_NO_LENGTH;
        facts->knots = knots_from(
            5, curve.FirstParameter(), curve.LastParameter(), [&](GeomAbs_Shape continuity) {
                return type != GeomAbs_BSplineCurve
                           ? std::vector<double>()
                           : listed(curve.NbIntervals(continuity),
                                    [&](auto &ends) { curve.Intervals(ends, continuity); });
            });
        facts->tolerance = BRep_Tool::Tolerance(edge);
        facts->vertices[0] = reshaping->vertices.FindIndex(TopExp::FirstVertex(edge)) - 1;
        facts->vertices[1] = reshaping->vertices.FindIndex(TopExp::LastVertex(edge)) - 1;
        if (std::min(facts->vertices[0], facts->vertices[1]) < 0)
            throw std::runtime_error("an edge has no end");
        return true;
    });
}
