#include "machine/chain.h"

#include "geom/parallel.h"
#include "geom/tolerances.h"

enum { BLOCK = 256, MOST_STEPS = 50 };

static const om_vec directions[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

/* The row at which the interval that holds a position starts. Targets are near to evenly spaced,
 * so proportion finds it sooner than halving would. */
static const om_error_row *row_below(const om_chain_link *link, double position)
{
    const om_error_row *first = link->rows, *last = first + link->row_count - 2;
    double share = (position - first->position) / (last[1].position - first->position);
    const om_error_row *row =
        first + (int)om_clamp(share * (link->row_count - 1), 0, link->row_count - 2);
    while (row > first && position < row->position)
        row--;
    while (row < last && position >= row[1].position)
        row++;
    return row;
}

static inline om_link_error between(om_link_error a, om_link_error b, double share)
{
    return (om_link_error){om_lerp(a.shift, b.shift, share), om_lerp(a.turn, b.turn, share)};
}

static inline om_link_error error_at(const om_chain_link *link, double position, double heading)
{
    if (link->row_count < 2)
        return (om_link_error){{0, 0, 0}, {0, 0, 0}};
    const om_error_row *row = row_below(link, position);
    double share = om_clamp((position - row->position) / (row[1].position - row->position), 0, 1);
    return between(between(row->down, row[1].down, share), between(row->up, row[1].up, share),
                   (1 + heading) / 2);
}

/* To the second order, which leaves a nanometre at two milliradians and a metre. */
static inline om_vec turned_slightly(om_vec point, om_vec turn)
{
    om_vec swing = om_cross(turn, point);
    return om_along(om_add(point, swing), om_cross(turn, swing), 0.5);
}

static inline om_vec moved_nominally(const om_chain_link *link, double position, om_vec point)
{
    om_vec direction = directions[link->axis % 3];
    return link->axis < 3 ? om_along(point, direction, position)
                          : om_add(link->pivot, om_turn(point, om_scale(direction, position)));
}

static om_vec nominal_place(const om_chain *chain, const om_pose *pose)
{
    om_vec point = pose->tool;
    for (int k = chain->count - 1; k >= 0; k--)
        point = moved_nominally(&chain->links[k], pose->position[chain->links[k].axis], point);
    return point;
}

static om_vec actual_place(const om_chain *chain, const om_pose *pose)
{
    om_vec point = pose->tool;
    for (int k = chain->count - 1; k >= 0; k--) {
        const om_chain_link *link = &chain->links[k];
        double position = pose->position[link->axis];
        om_link_error error = error_at(link, position, pose->heading[link->axis]);
        om_vec direction = om_add(directions[link->axis % 3], link->lean), carry = link->pivot;
        if (link->axis < 3)
            carry = om_scale(direction, position);
        else
            point = om_turn(point, om_scale(om_unit(direction), position));
        point = om_add(om_add(carry, error.shift), turned_slightly(point, error.turn));
    }
    return point;
}

om_vec om_chain_error(const om_chain *chain, const om_pose *pose)
{
    return om_sub(actual_place(chain, pose), nominal_place(chain, pose));
}

void om_chain_invert(const om_chain *chain, om_pose *pose)
{
    om_vec target = nominal_place(chain, pose), ways[3];
    for (int axis = 0; axis < 3; axis++) {
        om_pose nudged = *pose;
        nudged.position[axis] += 1;
        ways[axis] = om_sub(nominal_place(chain, &nudged), target);
    }
    /* The slides take turns. They are square to one another unless a rotary link lies between. */
    for (int step = 0; step < MOST_STEPS; step++) {
        om_vec miss = om_sub(target, actual_place(chain, pose));
        double moved = 0;
        for (int axis = 0; axis < 3; axis++) {
            double distance = om_dot(miss, ways[axis]);
            pose->position[axis] += distance;
            miss = om_along(miss, ways[axis], -distance);
            moved += fabs(distance);
        }
        if (moved < OM_SETTLED)
            return;
    }
}

typedef struct {
    const om_chain *chain;
    om_poses poses;
    int axes[OM_AXIS_COUNT]; /* of the columns */
    om_vec *errors;
    double *commands;
} batch;

static void work_block(void *data, int block)
{
    const batch *b = data;
    int columns = b->chain->count;
    om_pose pose = {.tool = b->poses.tool};
    for (size_t i = (size_t)block * BLOCK; i < (size_t)b->poses.count && i / BLOCK == (size_t)block;
         i++) {
        for (int k = 0; k < columns; k++) {
            pose.position[b->axes[k]] = b->poses.positions[i * columns + k];
            pose.heading[b->axes[k]] = b->poses.headings ? b->poses.headings[i * columns + k] : 0;
        }
        if (b->errors) {
            b->errors[i] = om_chain_error(b->chain, &pose);
            continue;
        }
        om_chain_invert(b->chain, &pose);
        for (int k = 0; k < columns; k++)
            b->commands[i * columns + k] = pose.position[b->axes[k]];
    }
}

static bool work(om_context *context, batch b)
{
    for (int axis = 0, column = 0; axis < OM_AXIS_COUNT; axis++)
        for (int k = 0; k < b.chain->count; k++)
            if (b.chain->links[k].axis == axis)
                b.axes[column++] = axis;
    return om_parallel_for(context, "Predicting", (b.poses.count + BLOCK - 1) / BLOCK, work_block,
                           &b);
}

bool om_chain_errors(om_context *context, const om_chain *chain, om_poses poses, om_vec *errors)
{
    return work(context, (batch){.chain = chain, .poses = poses, .errors = errors});
}

bool om_chain_commands(om_context *context, const om_chain *chain, om_poses poses, double *commands)
{
    return work(context, (batch){.chain = chain, .poses = poses, .commands = commands});
}
