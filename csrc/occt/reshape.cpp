// The old edges and the new surfaces of a shape that is being made again.
#include <BRep_Tool.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <memory>
#include <stdexcept>
#include <string>

#include "occt/reshaping.hpp"

namespace
{

void add_uses(om_reshaping &reshaping, int index)
{
    const TopoDS_Face face = TopoDS::Face(reshaping.shape->faces[index].Oriented(TopAbs_FORWARD));
    TopExp::MapShapes(face, TopAbs_VERTEX, reshaping.vertices);
    for (TopExp_Explorer it(face, TopAbs_EDGE); it.More(); it.Next()) {
        const TopoDS_Edge &edge = TopoDS::Edge(it.Current());
        auto &uses = reshaping.uses[reshaping.shape->edges.FindIndex(edge) - 1];
        double first, last;
        uses.push_back({{index, edge.Orientation() == TopAbs_REVERSED},
                        BRep_Tool::CurveOnSurface(edge, face, first, last)});
        if (uses.back().curve.IsNull() || uses.size() > OM_MOST_USES)
            throw std::runtime_error("Face" + std::to_string(index + 1) +
                                     " has a broken edge: repair the model in CAD");
    }
}

} // namespace

om_reshaping *om_occt_reshape(om_context *context, om_shape *shape, const bool *kept)
{
    return guarded(context, [&] {
        auto reshaping = std::make_unique<om_reshaping>();
        reshaping->shape = shape;
        reshaping->kept.assign(kept, kept + shape->faces.size());
        reshaping->uses.resize(shape->edges.Extent());
        reshaping->surfaces.resize(shape->faces.size());
        for (int i = 0; i < om_occt_face_count(shape); i++)
            if (kept[i])
                add_uses(*reshaping, i);
        return reshaping.release();
    });
}

void om_occt_free_reshaping(om_reshaping *reshaping)
{
    delete reshaping;
}

int om_occt_vertex_count(const om_reshaping *reshaping)
{
    return reshaping->vertices.Extent();
}

om_vec om_occt_vertex(const om_reshaping *reshaping, int index, double *tolerance)
{
    const TopoDS_Vertex &vertex = TopoDS::Vertex(reshaping->vertices(index + 1));
    *tolerance = BRep_Tool::Tolerance(vertex);
    return to_vec(BRep_Tool::Pnt(vertex));
}

bool om_occt_edge_point(om_context *context, const om_reshaping *reshaping, int index, double at,
                        om_vec *point, om_uv *uses)
{
    return guarded(context, [&] {
        const TopoDS_Edge &edge = TopoDS::Edge(reshaping->shape->edges(index + 1));
        TopLoc_Location location;
        double first, last;
        const Handle(Geom_Curve) &curve = BRep_Tool::Curve(edge, location, first, last);
        *point = to_vec(curve.IsNull() || BRep_Tool::Degenerated(edge)
                            ? BRepAdaptor_Curve(edge).Value(at)
                            : curve->Value(at).Transformed(location));
        for (const om_reshaping::Use &use : reshaping->uses[index]) {
            const gp_Pnt2d place = use.curve->Value(at);
            *uses++ = {place.X(), place.Y()};
        }
        return true;
    });
}

bool om_occt_move_surface(om_context *context, om_reshaping *reshaping, int face,
                          om_surface_move move)
{
    return guarded(context, [&] {
        // An adaptor sees through a trimmed surface.
        const GeomAdaptor_Surface old(BRep_Tool::Surface(reshaping->shape->faces[face]));
        const auto surface = Handle(Geom_Surface)::DownCast(old.Surface()->Copy());
        const gp_XYZ turn = to_xyz(move.turn);
        if (turn.Modulus() > 1e-14)
            surface->Rotate(gp_Ax1(to_xyz(move.pivot), turn), turn.Modulus());
        surface->Translate(to_xyz(move.shift));
        if (const auto cylinder = Handle(Geom_CylindricalSurface)::DownCast(surface))
            cylinder->SetRadius(cylinder->Radius() + move.growth);
        reshaping->surfaces[face] = new GeomAdaptor_Surface(surface);
        return true;
    });
}

bool om_occt_set_surface(om_context *context, om_reshaping *reshaping, int face,
                         const om_knots knots[2], const om_vec *poles)
{
    return guarded(context, [&] {
        const om_knots &u = knots[0], &v = knots[1];
        TColgp_Array2OfPnt net(1, om_pole_count(&u), 1, om_pole_count(&v));
        for (int i = 1; i <= net.ColLength(); i++)
            for (int k = 1; k <= net.RowLength(); k++)
                net(i, k) = to_xyz(*poles++);
        reshaping->surfaces[face] = new GeomAdaptor_Surface(new Geom_BSplineSurface(
            net, values_of(u), values_of(v), repeats_of(u), repeats_of(v), u.degree, v.degree));
        return true;
    });
}

bool om_occt_evaluate_new(om_reshaping *reshaping, int face, om_uv at, om_jet *jet)
{
    om_context ignored = {};
    return guarded(&ignored, [&] {
        gp_Pnt point;
        gp_Vec du, dv;
        const std::lock_guard<std::mutex> lock(reshaping->shape->surface_locks[face]);
        reshaping->surfaces[face]->D1(at.u, at.v, point, du, dv);
        *jet = {to_vec(point), to_vec(du), to_vec(dv), {}, {}, {}};
        return true;
    });
}
