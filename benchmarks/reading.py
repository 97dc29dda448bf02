"""Time and peak memory of reading a table, by format and size; and the time to read a target.

    python benchmarks/reading.py [--rows 10000 100000]

The cost of a row stays the same as the table grows if reading is linear.
"""

import argparse
import logging
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from astropy.table import Table
from openpyxl import Workbook

from exosoft_core.reading.ingest import read_entries
from exosoft_core.settings.data import DataEntry
from exosoft_core.settings.loading import TARGETS_FOLDER, read_target

PROJECT = Path(__file__).resolve().parents[1]
FORMATS = {
    "CSV": "ascii.csv",
    "spaces": "ascii.basic",
    "ECSV": "ascii.ecsv",
    "IPAC": "ascii.ipac",
    "LaTeX": "ascii.latex",
    "FITS": "fits",
    "VOTable": "votable",
    "xlsx": None,
}
TARGET_READS = 200


def write_table(rows: int, astropy_format: str | None, path: Path) -> None:
    random = np.random.default_rng(1)
    table = Table(
        {
            "BJD": np.round(np.sort(random.uniform(2451000, 2460000, rows)), 6),
            "RV": np.round(random.normal(0, 30, rows), 2),
            "e_RV": np.round(random.uniform(1, 3, rows), 2),
            "Inst": random.choice(["HARPS", "HIRES", "APF"], rows),
        }
    )
    if astropy_format:
        table.write(path, format=astropy_format, overwrite=True)
        return
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet()
    for row in [table.colnames, *table.as_array().tolist()]:
        sheet.append(row)
    workbook.save(path)


def measure(path: Path, rows: int) -> tuple[float, int]:
    """CPU seconds and peak bytes, in separate readings, since tracing memory slows it down."""
    entries = {"rv": DataEntry(file=str(path), unit="m/s")}
    tracemalloc.start()
    read_entries(entries)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    start = time.process_time()
    observations = read_entries(entries)
    assert len(observations) == rows
    return time.process_time() - start, peak


def seconds_per_target() -> float:
    path = PROJECT / TARGETS_FOLDER / "hd4747.yaml"
    read_target(path, PROJECT)
    start = time.process_time()
    for _ in range(TARGET_READS):
        read_target(path, PROJECT)
    return (time.process_time() - start) / TARGET_READS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, nargs="+", default=[10_000, 100_000])
    sizes = parser.parse_args().rows
    logging.disable(logging.WARNING)
    print("| Format | Rows | Seconds | us a row | Peak MB | Bytes a row |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        for name, astropy_format in FORMATS.items():
            write_table(10, astropy_format, path)
            measure(path, 10)  # so that imports are not counted
            for rows in sizes:
                write_table(rows, astropy_format, path)
                seconds, peak = measure(path, rows)
                print(
                    f"| {name} | {rows:,} | {seconds:.2f} | {1e6 * seconds / rows:.0f} "
                    f"| {peak / 1e6:.1f} | {peak / rows:.0f} |",
                    flush=True,
                )
    print(f"\nReading one target file takes {1000 * seconds_per_target():.2f} ms.")


if __name__ == "__main__":
    main()
