// The kernel's builder of bounding-volume hierarchies.
#include <BVH_BinnedBuilder.hxx>
#include <BVH_BoxSet.hxx>

#include "occt/internal.hpp"

bool om_occt_build_tree(om_context *context, om_arena *arena, const om_box *boxes, int count,
                        om_tree *tree)
{
    *tree = {};
    return count == 0 || guarded(context, [&] {
               const int leaf_size = 4, bins = 8;
               BVH_BoxSet<double, 3> set(
                   new BVH_BinnedBuilder<double, 3, bins>(leaf_size, OM_TREE_STACK - 4));
               set.SetSize(count);
               for (int i = 0; i < count; i++) {
                   const om_vec low = boxes[i].low, high = boxes[i].high;
                   set.Add(i, {BVH_Vec3d(low.x, low.y, low.z), BVH_Vec3d(high.x, high.y, high.z)});
               }
               const auto &built = *set.BVH();
               tree->nodes = allocate<om_tree_node>(context, arena, built.Length());
               for (int i = 0; i < built.Length(); i++) {
                   const BVH_Vec3d &low = built.MinPoint(i), &high = built.MaxPoint(i);
                   const BVH_Vec4i &links = built.NodeInfoBuffer()[i];
                   tree->nodes[i] = {{{low.x(), low.y(), low.z()}, {high.x(), high.y(), high.z()}},
                                     built.IsOuter(i),
                                     links.y(),
                                     links.z()};
               }
               tree->items = allocate<int>(context, arena, count);
               for (int i = 0; i < count; i++)
                   tree->items[i] = set.Element(i);
               return true;
           });
}
