"""The HTML report."""

from ._pages import embedded, render_page
from ._picture import picture
from ._plans import omissions
from ._results import Results, findings, signed
from ._settings import MM_PER_UNIT

_URGENCY = {"fail": 0, "incomplete": 1, "pass": 2}


def report_html(results: Results) -> str:
    """In the program's unit."""
    units = results.plan.setup.program.units
    scale, decimals = MM_PER_UNIT[units], 4 if units == "mm" else 5

    def with_sign(mm: float | None) -> str:
        return "–" if mm is None else signed(mm / scale, decimals)  # noqa: RUF001

    return render_page(
        "inspection.html",
        {"signed": with_sign, "size": lambda mm: with_sign(mm).lstrip("+")},
        results=results,
        plan=results.plan,
        units=units,
        findings=findings(results),
        features=sorted(results.features, key=lambda feature: _URGENCY[feature.verdict]),
        omissions=omissions(results.plan),
        picture=embedded(picture(results)),
    )
