"""The one way in: files and settings to a request that is known to be valid."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from combiroute.formats.tables.assembly.origins import Origins
from combiroute.formats.tables.assembly.request import assemble
from combiroute.formats.tables.files.grid import Allowance
from combiroute.formats.tables.findings import Findings, TableError, TableFault
from combiroute.formats.tables.parsing.columns import COLUMNS
from combiroute.formats.tables.parsing.matrix import read_matrix
from combiroute.formats.tables.parsing.table import read_table
from combiroute.formats.tables.settings import TableSettings
from combiroute.formats.tables.uploads import Upload, open_tables
from combiroute.routing.evaluation.result import Notice
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import load_request


@dataclass(frozen=True)
class Conversion:
    """`request` is plain data, as it would be sent to `POST /v1/jobs`."""

    request: dict[str, Any]
    warnings: list[Notice]
    origins: Origins

    def relocate(self, error: InvalidInputError) -> TableError:
        """Turns the validator's JSON pointers into files, rows and columns."""
        locate, reword = self.origins.locate, self.origins.reword
        return TableError(
            TableFault(locate(fault["pointer"]), reword(fault["detail"]), fault["pointer"])
            for fault in error.errors
        )


def read_tables(
    uploads: Sequence[Upload], settings: TableSettings, limits: Limits = Limits()
) -> Conversion:
    """Raises `TableError`, with all the faults of the first stage that finds any."""
    findings = Findings()
    allowance = Allowance(limits.max_locations + 100, limits.max_body_bytes)
    tables, matrices = {}, {}
    for role, grid in open_tables(uploads, settings.encoding, allowance, findings).items():
        try:
            if role in COLUMNS:
                tables[role] = read_table(grid, role, settings, findings)
            else:
                matrices[role] = read_matrix(grid, role, settings, findings)
        except TableError as error:
            findings.faults += [fault for fault in error.faults if fault not in findings.faults]
    findings.raise_faults()
    request, origins = assemble(tables, matrices, settings, limits.max_value, findings)
    findings.raise_faults()
    conversion = Conversion(request, findings.warnings, origins)
    try:
        load_request(request, limits)
    except InvalidInputError as error:
        raise conversion.relocate(error) from None
    return conversion
