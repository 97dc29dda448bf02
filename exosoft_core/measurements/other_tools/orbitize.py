"""The tables of orbitize!, as it reads them and as it writes them."""

from functools import partial

from exosoft_core.core.orbits.constants import JD_OF_MJD_ZERO
from exosoft_core.measurements.other_tools.common import julian_dates_or, usual_units
from exosoft_core.reading.conventions import Conventions
from exosoft_core.settings.data import DataEntry
from exosoft_core.tables.counts import to_mjd
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.raw import Column, RawTable


def conventions(entry: DataEntry, findings: Findings) -> Conventions:
    table = findings.table
    by_name = {column.name: column for column in table.columns}
    if "quant_type" in by_name:
        _spread_quantities(table, by_name)
    columns = {"body": "object"} if "object" in by_name else {}
    times = julian_dates_or(partial(to_mjd, count=JD_OF_MJD_ZERO))
    return Conventions(
        columns, usual_units("km/s", "mas"), times, defaults={"relative_to": "barycentre"}
    )


def _spread_quantities(table: RawTable, by_name: dict[str, Column]) -> None:
    """Give each quantity of orbitize!'s own output, `quant1` and `quant2`, its own column."""
    types = by_name["quant_type"].cells
    for row_type, names in {"rv": ["rv"], "radec": ["ra", "dec"], "seppa": ["sep", "pa"]}.items():
        sources = {f"{row_type}_corr": "quant12_corr"} if row_type != "rv" else {}
        for number, name in enumerate(names, start=1):
            sources |= {name: f"quant{number}", f"{name}_err": f"quant{number}_err"}
        for name, source in sources.items():
            if source in by_name:
                pairs = zip(by_name[source].cells, types, strict=True)
                cells = [cell if kind == row_type else "" for cell, kind in pairs]
                table.columns.append(Column(name, cells))
