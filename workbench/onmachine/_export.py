"""Gives out a program, once the simulator has run it."""

from collections.abc import Iterable
from pathlib import Path

from ._errors import InputError
from ._files import write_files
from ._nc.controls import control_named
from ._nc.writer import write_program
from ._plans import Plan, as_plan
from ._simulation import Run, simulate
from ._types import PathLike


def checked_program(plan: Plan, numbers: Iterable[int] | None = None) -> tuple[str, Run]:
    every = set(range(1, len(plan.points) + 1))
    chosen = every if numbers is None else set(numbers) if isinstance(numbers, Iterable) else set()
    if not chosen or not chosen <= every:
        raise InputError(f"points must be a list of the plan's numbers, 1 to {len(plan.points)}")
    program = write_program(plan, [point for point in plan.points if point.id in chosen])
    run = simulate(plan, program=program)
    if run.outcome != "ok":
        raise InputError(f"the program is not exported, since it fails in simulation: {run.cause}")
    return program, run


def program_name(plan: Plan, is_whole: bool = True) -> str:
    return ("program" if is_whole else "again") + control_named(plan.control).extension


def export(plan: Plan | PathLike, folder: PathLike, *, points: Iterable[int] | None = None) -> Run:
    """Writes program.ngc and plan.json into a folder, and returns the simulation that cleared them.

    A program that collides or stops in the simulator is refused, and nothing is written. With
    `points`, the program measures only those point numbers, and is named again.ngc.
    """
    plan = as_plan(plan)
    program, run = checked_program(plan, points)
    name = program_name(plan, points is None)
    write_files({Path(folder, name): program, Path(folder, "plan.json"): plan.to_json()})
    return run
