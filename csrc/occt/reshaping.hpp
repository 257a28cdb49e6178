#ifndef OM_OCCT_RESHAPING_HPP
#define OM_OCCT_RESHAPING_HPP

#include <BRepAdaptor_Curve.hxx>
#include <Geom2d_Curve.hxx>
#include <GeomAdaptor_Surface.hxx>
#include <TColStd_Array1OfInteger.hxx>
#include <TColStd_Array1OfReal.hxx>

#include "occt/internal.hpp"
#include "occt/reshape.h"

struct om_reshaping {
    struct Use {
        om_edge_use use;
        Handle(Geom2d_Curve) curve;
    };

    om_shape *shape;
    std::vector<bool> kept;
    TopTools_IndexedMapOfShape vertices;
    std::vector<std::vector<Use>> uses;                // of each edge
    std::vector<Handle(GeomAdaptor_Surface)> surfaces; // the new ones
};

// Views of the knots' own arrays.
inline TColStd_Array1OfReal values_of(const om_knots &knots)
{
    return {knots.values[0], 1, knots.count};
}

inline TColStd_Array1OfInteger repeats_of(const om_knots &knots)
{
    return {knots.repeats[0], 1, knots.count};
}

inline gp_XYZ to_xyz(om_vec vector)
{
    return {vector.x, vector.y, vector.z};
}

#endif
