"""OnMachine turns a CNC mill into a measuring machine.

The job has four steps: `plan` an inspection, `export` its NC program, run that on the machine or
`simulate` it, and `evaluate` the log. Names with a leading underscore are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from ._errors import InputError
    from ._evaluation import evaluate
    from ._export import export
    from ._planning import plan
    from ._plans import Plan, load_plan
    from ._results import Results
    from ._simulation import Run, simulate
    from ._tour import tour

__all__ = [
    "InputError",
    "Plan",
    "Results",
    "Run",
    "evaluate",
    "export",
    "load_plan",
    "plan",
    "simulate",
    "tour",
]

# Loaded on first use, so that `onmachine --help` and FreeCAD's start-up wait for nothing.
_HOMES = {
    "InputError": "_errors",
    "Plan": "_plans",
    "Results": "_results",
    "Run": "_simulation",
    "evaluate": "_evaluation",
    "export": "_export",
    "load_plan": "_plans",
    "plan": "_planning",
    "simulate": "_simulation",
    "tour": "_tour",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'onmachine' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
