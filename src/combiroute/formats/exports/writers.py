"""The formats that a plan can be written in. Each name is also its file extension."""

from collections.abc import Callable
from typing import NamedTuple

from combiroute.formats.exports.geojson import write_geojson
from combiroute.formats.exports.plan_view import Json, PlanView
from combiroute.formats.exports.report import write_report
from combiroute.formats.exports.sheets import write_csv, write_xlsx

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Format(NamedTuple):
    media_type: str
    write: Callable[[PlanView], bytes]


FORMATS = {
    "csv": Format("text/csv", write_csv),
    "xlsx": Format(XLSX, write_xlsx),
    "geojson": Format("application/geo+json", write_geojson),
    "html": Format("text/html", write_report),
}


def export(name: str, request: Json, result: Json) -> bytes:
    """`result` may be an evaluation. Raises `ExportError` if it lacks what the format needs."""
    return FORMATS[name].write(PlanView(request, result))
