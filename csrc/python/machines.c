/* The simulated machine. */
#include "python/support.h"

#include "simulate/machine.h"

static const char machine_name[] = "onmachine.Machine";

static void free_machine(PyObject *capsule)
{
    PyMem_Free(PyCapsule_GetPointer(capsule, machine_name));
    om_drop_owner(capsule);
}

static PyObject *make_machine(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *owner;
    om_stage *stage;
    om_machine start = {0};
    om_conditions *c = &start.conditions;
    unsigned long long seed;
    if (!PyArg_ParseTuple(arguments, "O((ddd)d(ddd)ddddddddd)K(ddd)", &owner,
                          OM_INTO_XYZ(c->part_shift), &c->part_turn, OM_INTO_XYZ(c->eccentricity),
                          &c->pretravel, &c->axial_pretravel, &c->lobing, &c->lobing_phase,
                          &c->delay, &c->noise, &c->stop_time, &c->acceleration, &c->overtravel,
                          &seed, OM_INTO_XYZ(start.position)) ||
        !om_stage_argument(owner, &stage))
        return NULL;
    start.scene = stage->scene;
    start.random = seed;
    om_machine *machine = PyMem_Malloc(sizeof *machine);
    if (!machine)
        return PyErr_NoMemory();
    *machine = start;
    PyObject *capsule = om_capsule(machine, machine_name, free_machine, owner);
    if (!capsule)
        PyMem_Free(machine);
    return capsule;
}

/* A move takes microseconds, so the GIL is kept. */
static PyObject *move(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *capsule;
    om_vec target;
    double speed;
    int guarded;
    if (!PyArg_ParseTuple(arguments, "O(ddd)dp", &capsule, OM_INTO_XYZ(target), &speed, &guarded))
        return NULL;
    om_machine *machine = PyCapsule_GetPointer(capsule, machine_name);
    if (!machine)
        return NULL;
    om_move_result result = om_machine_move(machine, target, speed, guarded);
    return Py_BuildValue("iiN(ddd)(ddd)dd", result.crash, result.met,
                         PyBool_FromLong(result.tripped), OM_XYZ(result.trigger),
                         OM_XYZ(machine->position), machine->seconds, machine->travel);
}

PyMethodDef om_machine_methods[] = {
    {"make_machine", make_machine, METH_VARARGS, NULL},
    {"move", move, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
