/* The simulated machine. */
#include "python/support.h"

#include "simulate/machine.h"

static const char machine_name[] = "onmachine.Machine";

static void free_machine(PyObject *capsule)
{
    PyMem_Free(PyCapsule_GetPointer(capsule, machine_name));
    om_drop_owner(capsule);
}

/* The machine comes first, so that the capsule's pointer is its own. */
typedef struct {
    om_machine machine;
    om_mounted_chain mounted;
} machine_parts;

static PyObject *make_machine(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    machine_parts *parts = PyMem_Calloc(1, sizeof *parts);
    if (!parts)
        return PyErr_NoMemory();
    om_machine *machine = &parts->machine;
    om_conditions *c = &machine->conditions;
    om_stage *stage;
    unsigned long long seed;
    PyObject *capsule = NULL;
    if (PyArg_ParseTuple(arguments, "O&((ddd)d(ddd)ddddddddd)O&dK(ddd)", om_stage_argument, &stage,
                         OM_INTO_XYZ(c->part_shift), &c->part_turn, OM_INTO_XYZ(c->eccentricity),
                         &c->pretravel, &c->axial_pretravel, &c->lobing, &c->lobing_phase,
                         &c->delay, &c->noise, &c->stop_time, &c->acceleration, &c->overtravel,
                         om_mounting_argument, &parts->mounted, &c->centre_rise, &seed,
                         OM_INTO_XYZ(machine->position))) {
        machine->scene = stage->scene;
        machine->random = seed;
        c->mounting = parts->mounted.mounting;
        capsule = om_capsule(parts, machine_name, free_machine, arguments);
    }
    if (!capsule)
        PyMem_Free(parts);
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
