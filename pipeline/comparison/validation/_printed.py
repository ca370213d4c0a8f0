"""What the sources calculated, kept as CSV beside this module."""

import csv
from pathlib import Path


def printed(source: str, column: str) -> dict[str, float]:
    """Return one column of a source's results, by the id of the published specimen."""
    with (Path(__file__).parent / f"{source}_printed.csv").open(encoding="utf-8") as file:
        return {row["specimen"]: float(row[column]) for row in csv.DictReader(file) if row[column]}


def label(specimen: str) -> str:
    name = specimen.partition("/")[2]
    return f"Specimen {name}" if name.isdigit() else name
