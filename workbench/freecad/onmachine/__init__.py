"""OnMachine in FreeCAD: inspections and their results as document objects.

These functions are what the toolbar calls. For the rest of the job, hand `plan_of(inspection)` to
`onmachine.simulate` or `onmachine.export`.
"""

from ._inspection import new_inspection, plan_of
from ._result import import_results, results_of

__all__ = ["import_results", "new_inspection", "plan_of", "results_of"]
