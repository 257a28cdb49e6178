/* Control-surface correction. */
#include "python/support.h"

#include "correct/correct.h"
#include "model/locate.h"

enum { READING_SIZE = sizeof(om_reading) / sizeof(double) };

typedef struct {
    om_cutting cutting;
    om_mounted_chain mounted;
} cutting_parts;

static int cutting_argument(PyObject *tuple, void *result)
{
    cutting_parts *parts = result;
    om_cutting *c = &parts->cutting;
    if (!PyArg_ParseTuple(tuple, "((dddd)(dddd)(dddd))O&dd", OM_INTO_XYZ(c->rows[0]), &c->offset.x,
                          OM_INTO_XYZ(c->rows[1]), &c->offset.y, OM_INTO_XYZ(c->rows[2]),
                          &c->offset.z, om_mounting_argument, &parts->mounted, &c->radius,
                          &c->corner))
        return false;
    c->mounting = parts->mounted.mounting;
    return true;
}

/* A part with its field. The caller frees the sheets with PyMem_Free. */
typedef struct {
    om_part *part;
    cutting_parts cutting;
    om_sheet *sheets;
    om_field field;
} task;

static bool parse_task(PyObject *tuple, task *t)
{
    PyObject *sheets;
    if (!PyArg_ParseTuple(tuple, "O&O&O!d", om_part_argument, &t->part, cutting_argument,
                          &t->cutting, &PyTuple_Type, &sheets, &t->field.spacing))
        return false;
    t->field.cutting = t->cutting.cutting;
    t->field.sheet_count = (int)PyTuple_Size(sheets);
    t->field.sheets = t->sheets = PyMem_Calloc((size_t)t->field.sheet_count + 1, sizeof(om_sheet));
    if (!t->sheets)
        return PyErr_NoMemory() != NULL;
    for (int i = 0; i < t->field.sheet_count; i++) {
        om_sheet *sheet = &t->sheets[i];
        PyObject *centres;
        om_rows rows;
        if (!PyArg_ParseTuple(PyTuple_GetItem(sheets, i), "iddO", &sheet->group, &sheet->length,
                              &sheet->spacing, &centres) ||
            !om_rows_of(centres, READING_SIZE, &rows)) {
            PyMem_Free(t->sheets);
            return false;
        }
        sheet->group--;
        sheet->centres = rows.data;
        sheet->count = rows.count;
    }
    return true;
}

static PyObject *smooth_groups(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    om_part *part;
    if (!om_part_argument(capsule, &part))
        return NULL;
    om_call call;
    om_call_begin(&call, NULL);
    int *groups = om_smooth_groups(&call.context, &call.arena, part->model),
        count = part->model->face_count;
    for (int i = 0; groups && i < count; i++)
        groups[i]++;
    return om_call_result(
        &call, om_call_end(&call) ? om_array(groups, (size_t)count * sizeof *groups, "i") : NULL);
}

static PyObject *locate(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    om_part *part;
    om_rows points;
    double reach;
    if (!PyArg_ParseTuple(arguments, "O&O&d", om_part_argument, &part, om_vectors, &points, &reach))
        return NULL;
    om_call call;
    om_call_begin(&call, NULL);
    om_location *found = OM_NEW(&call.context, &call.arena, om_location, points.count);
    if (found)
        om_locate(&call.context, part->model, points.data, points.count, reach, found);
    return om_call_result(&call, om_call_end(&call)
                                     ? om_array(found, (size_t)points.count * sizeof *found, "d")
                                     : NULL);
}

static PyObject *cut_errors(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    cutting_parts parts;
    PyObject *bytes;
    om_rows rows;
    if (!PyArg_ParseTuple(arguments, "O&O", cutting_argument, &parts, &bytes) ||
        !om_rows_of(bytes, READING_SIZE, &rows))
        return NULL;
    om_call call;
    om_call_begin(&call, NULL);
    const om_reading *places = rows.data;
    double *errors = OM_NEW(&call.context, &call.arena, double, rows.count);
    for (int i = 0; errors && i < rows.count; i++)
        errors[i] = om_dot(
            om_cut_error(&parts.cutting, places[i].point, places[i].normal, (om_vec){0, 0, 0}),
            places[i].normal);
    return om_call_result(&call, om_call_end(&call)
                                     ? om_array(errors, (size_t)rows.count * sizeof *errors, "d")
                                     : NULL);
}

static PyObject *smooth(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *bytes, *progress;
    om_rows rows;
    double spacing, scatter = 0;
    if (!PyArg_ParseTuple(arguments, "OdO", &bytes, &spacing, &progress) ||
        !om_rows_of(bytes, READING_SIZE, &rows))
        return NULL;
    if (rows.count == 0)
        return PyErr_Format(PyExc_ValueError, "expected a reading");
    om_call call;
    om_sheet sheet = {0};
    om_call_begin(&call, progress);
    om_smooth(&call.context, &call.arena, rows.data, rows.count, spacing, &sheet, &scatter);
    size_t size = (size_t)sheet.count * sizeof *sheet.centres;
    return om_call_result(&call, om_call_end(&call)
                                     ? Py_BuildValue("ddNd", sheet.length, sheet.spacing,
                                                     om_array(sheet.centres, size, "d"), scatter)
                                     : NULL);
}

static PyObject *demands(PyObject *Py_UNUSED(module), PyObject *tuple)
{
    task t;
    if (!parse_task(tuple, &t))
        return NULL;
    const om_model *model = t.part->model;
    om_call call;
    om_call_begin(&call, NULL);
    om_demand *found = OM_NEW(&call.context, &call.arena, om_demand, model->face_count);
    t.field.groups = om_smooth_groups(&call.context, &call.arena, model);
    if (found && t.field.groups)
        om_find_demands(&call.context, model, &t.field, found);
    bool ok = om_call_end(&call);
    PyMem_Free(t.sheets);
    return om_call_result(
        &call, ok ? om_array(found, (size_t)model->face_count * sizeof *found, "d") : NULL);
}

static PyObject *correct(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *tuple, *progress;
    om_correction_rules rules;
    const char *chosen;
    Py_ssize_t chosen_count;
    int along_normal;
    task t;
    if (!PyArg_ParseTuple(arguments, "Odp(ii)y#O", &tuple, &rules.tolerance, &along_normal,
                          &rules.grid[0], &rules.grid[1], &chosen, &chosen_count, &progress) ||
        !parse_task(tuple, &t))
        return NULL;
    const om_model *model = t.part->model;
    rules.along_normal = along_normal;
    rules.chosen = (const bool *)chosen;
    om_call call;
    om_correction made = {0};
    const char *text = NULL;
    size_t size = 0;
    om_call_begin(&call, progress);
    t.field.groups = chosen_count == model->face_count
                         ? om_smooth_groups(&call.context, &call.arena, model)
                         : NULL;
    if (t.field.groups && om_correct(&call.context, &call.arena, model, &t.field, rules, &made))
        text = om_occt_write_brep(&call.context, &call.arena, made.shape, &size);
    if (!text)
        om_fail(&call.context, OM_BAD_INPUT, "expected one choice for each face");
    om_occt_free(made.shape);
    bool ok = om_call_end(&call);
    PyMem_Free(t.sheets);
    if (!ok)
        return om_call_result(&call, NULL);
    PyObject *forecasts =
        om_array(made.forecasts, (size_t)made.forecast_count * sizeof *made.forecasts, "d");
    PyObject *kinds = om_array(made.is_analytic, (size_t)model->face_count, "?");
    return om_call_result(
        &call, Py_BuildValue("y#NNd", text, (Py_ssize_t)size, kinds, forecasts, made.widest_gap));
}

PyMethodDef om_correction_methods[] = {
    {"smooth_groups", smooth_groups, METH_O, NULL},
    {"locate", locate, METH_VARARGS, NULL},
    {"cut_errors", cut_errors, METH_VARARGS, NULL},
    {"smooth", smooth, METH_VARARGS, NULL},
    {"demands", demands, METH_O, NULL},
    {"correct", correct, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
