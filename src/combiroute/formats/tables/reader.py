"""The one way in: files and settings to a request that is known to be valid."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from combiroute.formats.tables.assembly.origins import Origins
from combiroute.formats.tables.assembly.request import assemble
from combiroute.formats.tables.files.grid import Allowance, Grid
from combiroute.formats.tables.findings import Findings, TableError, TableFault
from combiroute.formats.tables.headers.choices import Choice, read_choices, warn_of_unused_choices
from combiroute.formats.tables.headers.header import open_sheet
from combiroute.formats.tables.headers.meanings import settle_meanings
from combiroute.formats.tables.headers.sheet import Sheet
from combiroute.formats.tables.parsing.columns import COLUMNS, Role
from combiroute.formats.tables.parsing.matrix import Matrix, read_matrix
from combiroute.formats.tables.parsing.table import read_records
from combiroute.formats.tables.preview import preview_of
from combiroute.formats.tables.settings import TableSettings
from combiroute.formats.tables.uploads import Upload, is_from_file, open_tables
from combiroute.routing.evaluation.result import Notice
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import load_request

# These say nothing about the plan, so they do not travel with the request.
_HARMLESS = ("column_ignored", "sheet_ignored", "encoding_guessed")
_MOST_WARNINGS = 100


@dataclass(frozen=True)
class Conversion:
    """`request` is plain data, as it would be sent to `POST /v1/jobs`."""

    request: dict[str, Any]
    warnings: list[Notice]
    origins: Origins
    previews: list[dict[str, Any]]

    def relocate(self, error: InvalidInputError) -> TableError:
        """Turns the validator's JSON pointers into files, rows and columns."""
        faults: list[TableFault] = []
        for fault in error.errors:
            pointer, reason = fault["pointer"], self.origins.reword(fault["detail"])
            if pointer.endswith("/speed") and "needs a speed" in reason:
                reason += " Give one for all vehicles (--speed)."
                if any(known.setting == "speed" for known in faults):
                    continue
            faults.append(TableFault(self.origins.locate(pointer), reason, pointer))
        return TableError(faults)


def read_tables(
    uploads: Sequence[Upload], settings: TableSettings, limits: Limits = Limits()
) -> Conversion:
    """Raises `TableError`, with all the faults of the first stage that finds any."""
    findings = Findings()
    sheets: dict[Role, Sheet] = {}
    try:
        return _convert(uploads, settings, limits, sheets, findings)
    except TableError as error:
        error.warnings, error.previews = findings.warnings, _previews(sheets)
        raise


def _convert(
    uploads: Sequence[Upload],
    settings: TableSettings,
    limits: Limits,
    sheets: dict[Role, Sheet],
    findings: Findings,
) -> Conversion:
    """Fills in `sheets` as it goes, for a refusal to show."""
    choices = read_choices(settings.column)
    allowance = Allowance(limits.max_locations + 100, limits.max_body_bytes)
    grids = open_tables(uploads, settings, choices, allowance, findings)
    matrices = _open_grids(grids, settings, choices, sheets, findings)
    warn_of_unused_choices(choices, sheets.values(), findings)
    settle_meanings(sheets, settings, Role.DISTANCES in grids, findings)
    tables, midnight = read_records(sheets, settings, findings)
    findings.raise_faults()
    request, origins = assemble(tables, matrices, settings, limits.max_value, findings)
    findings.raise_faults()
    if midnight:
        request["start_time"] = midnight.isoformat().replace("+00:00", "Z")
    if carried := [asdict(each) for each in findings.warnings if each.code not in _HARMLESS]:
        request["warnings"] = carried[:_MOST_WARNINGS]
    conversion = Conversion(request, findings.warnings, origins, _previews(sheets))
    try:
        load_request(request, limits)
    except InvalidInputError as error:
        raise conversion.relocate(error) from None
    return conversion


def _open_grids(
    grids: dict[Role, Grid],
    settings: TableSettings,
    choices: Sequence[Choice],
    sheets: dict[Role, Sheet],
    findings: Findings,
) -> dict[Role, Matrix]:
    matrices = {}
    for role in (role for role in Role if role in grids):
        try:
            if role in COLUMNS:
                sheets[role] = open_sheet(grids[role], role, choices)
            else:
                matrices[role] = read_matrix(grids[role], role, settings, findings)
        except TableError as error:
            findings.faults += [fault for fault in error.faults if fault not in findings.faults]
    return matrices


def _previews(sheets: dict[Role, Sheet]) -> list[dict[str, Any]]:
    return [preview_of(sheet) for sheet in sheets.values() if is_from_file(sheet.grid)]
