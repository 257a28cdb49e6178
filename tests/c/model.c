#include <stdlib.h>
#include <string.h>

#include "geom/tolerances.h"
#include "geom/triangle.h"
#include "model/refine.h"
#include "model/render.h"
#include "model/stock.h"
#include "suites.h"

static void mesh_encloses_the_designed_volume(void)
{
    example block = open_example("block");
    double volume = 0, pocket = 50 * 56 - (4 - OM_PI) * 100;
    for (int i = 0; i < block.scene->part.facet_count; i++) {
        const om_vec *corners = block.scene->part.facets[i].corners;
        volume += om_dot(om_area_vector(corners), corners[0]) / 3;
    }
    ASSERT_NEAR(volume, 160 * 100 * 30 + 30 * 40 * 12 - 15 * pocket - 20 * 100 * 12, 50);
    CU_ASSERT(!block.model->is_open);
    close_example(&block);
}

static void bores_are_inside_and_the_boss_outside(void)
{
    example artefact = open_example("artefact");
    int bores = 0, bosses = 0;
    for (int i = 0; i < artefact.features.count; i++) {
        const om_feature *feature = &artefact.features.items[i];
        if (feature->surface.kind != OM_CYLINDER)
            continue;
        CU_ASSERT(feature->surface.inside == (feature->surface.radius < 26));
        CU_ASSERT(feature->approach == OM_FROM_AROUND && feature->blend == OM_NO_BLEND);
        ASSERT_NEAR(feature->area / (2 * OM_PI * feature->surface.radius * 30), 1, 0.002);
        bores += feature->surface.inside;
        bosses += !feature->surface.inside;
    }
    CU_ASSERT(bores == 5 && bosses == 1);
    close_example(&artefact);
}

static double worst_chord_error(const om_model *model)
{
    double worst = 0;
    for (int i = 0; i < model->face_count; i++)
        for (int k = 0; k < model->faces[i].triangle_count; k++) {
            om_vec c[3];
            om_face_corners(&model->faces[i], k, c);
            om_vec middle = om_scale(om_add(om_add(c[0], c[1]), c[2]), 1.0 / 3);
            om_spot spot;
            CU_ASSERT_FATAL(om_model_project(model, (om_patch){i, k}, middle, &spot));
            worst = om_max(worst, om_distance(spot.point, middle));
        }
    return worst;
}

static void too_coarse_a_mesh_is_refined(void)
{
    example die = open_example("die");
    die.model->deflection /= 10;
    CU_ASSERT(worst_chord_error(die.model) > OM_MESH_SLACK * die.model->deflection);
    CU_ASSERT(om_refine_mesh(&die.context, die.model));
    CU_ASSERT(worst_chord_error(die.model) < OM_MESH_SLACK * die.model->deflection);
    close_example(&die);
}

static void stock_keeps_edges_sharp_and_stays_on_its_face(void)
{
    example block = open_example("block");
    double stock[24];
    for (int i = 0; i < 24; i++)
        stock[i] = block.features.items[i].mean_normal.y < -0.99 ? 0 : 2;
    om_obstacle rough;
    CU_ASSERT_FATAL(
        om_stock_obstacle(&block.context, &block.model->arena, block.model, stock, &rough));
    ASSERT_NEAR(distance_to(&rough, (om_vec){-3, 103, 33}), sqrt(3), 1e-6);
    ASSERT_NEAR(distance_to(&rough, (om_vec){50, -1, 31}), 1, 1e-6);
    ASSERT_NEAR(distance_to(&rough, (om_vec){87, 50, 20}), 3, 1e-6);
    close_example(&block);
}

static void damaged_text_is_an_error(void)
{
    const char *text = "CASCADE Topology V1, (c) Matra-Datavision\nLocations 7\n1\n0.5";
    om_context context = {0};
    CU_ASSERT(om_occt_read_brep(&context, text, strlen(text)) == NULL);
    CU_ASSERT(context.status == OM_BAD_INPUT && strlen(context.message) > 0);
}

static void view_from_above_shows_the_heights(void)
{
    example block = open_example("block");
    static om_pixel pixels[100][170];
    om_view view = {{0.5, 99.5, 100}, {1, 0, 0}, {0, -1, 0}, 1, 170, 100};
    om_render(block.model, view, &pixels[0][0]);
    ASSERT_NEAR(pixels[50][30].depth, 100 - 42, 1e-9);
    ASSERT_NEAR(pixels[50][87].depth, 100 - 15, 1e-9);
    CU_ASSERT(pixels[50][165].face == 0);
    close_example(&block);
}

CU_TestInfo model_tests[] = {TEST(mesh_encloses_the_designed_volume),
                             TEST(bores_are_inside_and_the_boss_outside),
                             TEST(too_coarse_a_mesh_is_refined),
                             TEST(stock_keeps_edges_sharp_and_stays_on_its_face),
                             TEST(damaged_text_is_an_error),
                             TEST(view_from_above_shows_the_heights),
                             CU_TEST_INFO_NULL};
