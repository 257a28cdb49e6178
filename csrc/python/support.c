#include "python/support.h"

static bool report_progress(void *user, const char *stage, double fraction)
{
    om_call *call = user;
    PyEval_RestoreThread(call->thread);
    if (!PyErr_Occurred() && PyErr_CheckSignals() == 0 && call->progress)
        Py_XDECREF(PyObject_CallFunction(call->progress, "sd", stage, om_min(fraction, 1)));
    bool proceed = !PyErr_Occurred();
    call->thread = PyEval_SaveThread();
    return proceed;
}

void om_call_begin(om_call *call, PyObject *progress)
{
    *call = (om_call){.context = {.progress = report_progress, .user = call},
                      .progress = progress == Py_None ? NULL : progress};
    call->thread = PyEval_SaveThread();
}

static void raise_input_error(const char *message)
{
    PyObject *errors = PyImport_ImportModule("onmachine._errors");
    PyObject *type = errors ? PyObject_GetAttrString(errors, "InputError") : NULL;
    if (type)
        PyErr_Format(type, "%s", message);
    Py_XDECREF(type);
    Py_XDECREF(errors);
}

bool om_call_end(om_call *call)
{
    PyEval_RestoreThread(call->thread);
    if (call->context.status == OM_NO_MEMORY)
        PyErr_NoMemory();
    else if (call->context.status == OM_BAD_INPUT)
        raise_input_error(call->context.message);
    return call->context.status == OM_OK;
}

PyObject *om_call_result(om_call *call, PyObject *result)
{
    om_release(&call->arena);
    return result;
}

bool om_rows_of(PyObject *bytes, int columns, om_rows *rows)
{
    char *data;
    Py_ssize_t size, row_size = columns * (Py_ssize_t)sizeof(double);
    if (PyBytes_AsStringAndSize(bytes, &data, &size) < 0)
        return false;
    if (size % row_size != 0 || size / row_size > INT_MAX / 64) {
        PyErr_Format(PyExc_ValueError, "expected rows of %d doubles", columns);
        return false;
    }
    *rows = (om_rows){data, (int)(size / row_size)};
    return true;
}

int om_numbers(PyObject *bytes, void *rows)
{
    return om_rows_of(bytes, 1, rows);
}

int om_vectors(PyObject *bytes, void *rows)
{
    return om_rows_of(bytes, 3, rows);
}

PyObject *om_array(const void *data, size_t size, const char *type)
{
    PyObject *numpy = PyImport_ImportModule("numpy");
    PyObject *array =
        numpy ? PyObject_CallMethod(numpy, "frombuffer", "Ns",
                                    PyByteArray_FromStringAndSize(data, (Py_ssize_t)size), type)
              : NULL;
    Py_XDECREF(numpy);
    return array;
}

PyObject *om_capsule(void *pointer, const char *name, PyCapsule_Destructor destructor,
                     PyObject *owner)
{
    PyObject *capsule = PyCapsule_New(pointer, name, destructor);
    if (capsule && owner)
        PyCapsule_SetContext(capsule, Py_NewRef(owner));
    return capsule;
}

void om_drop_owner(PyObject *capsule)
{
    Py_XDECREF((PyObject *)PyCapsule_GetContext(capsule));
}

PyObject *om_surface_tuple(om_surface s)
{
    return Py_BuildValue("i(ddd)(ddd)dddN", s.kind, OM_XYZ(s.origin), OM_XYZ(s.axis), s.radius,
                         s.tube, s.half_angle, PyBool_FromLong(s.inside));
}

int om_surface_argument(PyObject *tuple, void *surface)
{
    om_surface *s = surface;
    int kind, inside;
    if (!PyArg_ParseTuple(tuple, "i(ddd)(ddd)dddp", &kind, OM_INTO_XYZ(s->origin),
                          OM_INTO_XYZ(s->axis), &s->radius, &s->tube, &s->half_angle, &inside))
        return false;
    s->kind = (om_surface_kind)kind;
    s->inside = inside;
    return true;
}

void om_append(PyObject **list, PyObject *item)
{
    if (*list && (!item || PyList_Append(*list, item) < 0))
        Py_CLEAR(*list);
    Py_XDECREF(item);
}
