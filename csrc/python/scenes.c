/* The part among its fixtures. */
#include "python/support.h"

static const char stage_name[] = "onmachine.Scene";

static void free_stage(PyObject *capsule)
{
    om_scene_free(((om_stage *)PyCapsule_GetPointer(capsule, stage_name))->scene);
    om_drop_owner(capsule);
}

int om_stage_argument(PyObject *capsule, void *stage)
{
    return (*(om_stage **)stage = PyCapsule_GetPointer(capsule, stage_name)) != NULL;
}

/* The caller frees the array with PyMem_Free. */
static const om_model **models_of(PyObject *parts)
{
    const om_model **models = PyMem_Calloc((size_t)PyTuple_Size(parts) + 1, sizeof(om_model *));
    if (!models)
        PyErr_NoMemory();
    for (Py_ssize_t i = 0; models && i < PyTuple_Size(parts); i++) {
        om_part *part;
        if (!om_part_argument(PyTuple_GetItem(parts, i), &part)) {
            PyMem_Free(models);
            return NULL;
        }
        models[i] = part->model;
    }
    return models;
}

static PyObject *make_scene(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *owner, *fixtures;
    om_part *part;
    om_rows stock, corners;
    om_scene_layout layout = {0};
    om_probe *probe = &layout.probe;
    if (!PyArg_ParseTuple(arguments, "OO&O!O&d(dddddd)", &owner, om_numbers, &stock, &PyTuple_Type,
                          &fixtures, om_vectors, &corners, &layout.table, &probe->ball_radius,
                          &probe->stem_radius, &probe->body.radius, &probe->body.rise,
                          &probe->spindle.radius, &probe->spindle.rise) ||
        !om_part_argument(owner, &part))
        return NULL;
    if (stock.count != part->model->face_count)
        return PyErr_Format(PyExc_ValueError, "expected one stock value for each face");
    const om_model **models = models_of(fixtures);
    if (!models)
        return NULL;
    layout.part = part->model;
    layout.stock = stock.data;
    layout.fixtures = models;
    layout.fixture_count = (int)PyTuple_Size(fixtures);
    layout.boxes = corners.data;
    layout.box_count = corners.count / 2;
    om_call call;
    om_call_begin(&call, NULL);
    om_scene *scene = om_scene_create(&call.context, &layout);
    om_stage *stage = scene ? OM_NEW(&call.context, &scene->arena, om_stage, 1) : NULL;
    if (stage)
        *stage = (om_stage){scene, part};
    PyObject *capsule =
        om_call_end(&call) ? om_capsule(stage, stage_name, free_stage, owner) : NULL;
    PyMem_Free(models);
    if (!capsule)
        om_scene_free(scene);
    return capsule;
}

static PyObject *scene_heights(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    om_stage *stage;
    if (!om_stage_argument(capsule, &stage))
        return NULL;
    return Py_BuildValue("ddd", stage->scene->table, om_scene_top(stage->scene),
                         stage->scene->deflection);
}

PyMethodDef om_scene_methods[] = {
    {"make_scene", make_scene, METH_VARARGS, NULL},
    {"scene_heights", scene_heights, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};
