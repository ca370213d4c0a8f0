"""Completes a specimen with the strengths that its material tests give."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.analysis.materials import analyse_materials
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError
from pipeline.ingest import read_log
from pipeline.results import Results
from pipeline.run.logs import log_files

if TYPE_CHECKING:
    import xarray as xr


def with_materials(
    specimen: Specimen, logs: "Mapping[str, xr.Dataset]"
) -> tuple[Specimen, Results]:
    measured, results = analyse_materials(specimen, logs)
    specimen = specimen.with_strengths(measured)
    if "bond_strength" in measured:
        specimen = specimen.with_bond(measured["bond_strength"], measured["bond_slip"])
    return specimen, results


def complete_section(specimen: Specimen, specimen_file: Path) -> Specimen:
    """Complete a specimen for ``cftlab predict``. Only the material tests' logs are read."""
    workspace = specimen_file.resolve().parent.parent.parent
    folder = workspace / "raw" / specimen.id
    channels = specimen.all_channels()
    tables = ("coupons", "push_through")
    names = {channel.log for key, channel in channels.items() if key[0] in tables}
    try:
        logs = {
            n: read_log(log_files(folder, n, specimen.logs[n]), specimen.logs[n]) for n in names
        }
        return with_materials(specimen, logs)[0]
    except InputError as error:
        raise error.at(specimen_file) from None
