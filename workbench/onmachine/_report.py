"""The HTML report."""

import base64

import jinja2

from . import __version__
from ._files import read_text, resource
from ._picture import picture_png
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

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["signed"] = with_sign
    environment.filters["size"] = lambda mm: with_sign(mm).lstrip("+")
    return environment.from_string(read_text(resource("report.html"))).render(
        results=results,
        plan=results.plan,
        units=units,
        findings=findings(results),
        features=sorted(results.features, key=lambda feature: _URGENCY[feature.verdict]),
        omissions=omissions(results.plan),
        picture=base64.b64encode(picture_png(results)).decode(),
        version=__version__,
    )
