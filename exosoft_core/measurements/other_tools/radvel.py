"""RadVel's tables."""

from exosoft_core.measurements.other_tools.common import fourth_role, julian_dates, leading
from exosoft_core.reading.conventions import Conventions
from exosoft_core.settings.data import DataEntry
from exosoft_core.tables.findings import Findings


def conventions(entry: DataEntry, findings: Findings) -> Conventions:
    table = findings.table
    names = [column.name for column in table.columns]
    columns: tuple[str, ...] | dict[str, str] = {"instrument": "tel"} if "tel" in names else {}
    if not any(names):
        columns = leading(f"time rv rv_err {fourth_role(entry, findings)}", 3, table)
    return Conventions(columns, {"rv": "m/s"}, julian_dates)
