"""Sets a processed test against its predictions, and decides whether it may count."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from pipeline.comparison.analyses import compare_analyses
from pipeline.comparison.failure_mode import classify_specimen
from pipeline.comparison.processed import record_of_test
from pipeline.comparison.specimen import Comparison, compare_record
from pipeline.config.accept import after_acceptance
from pipeline.config.specimen import Specimen
from pipeline.published.plausibility import plausibility_flags
from pipeline.published.record import SpecimenRecord
from pipeline.results import Flag, Results

if TYPE_CHECKING:
    import xarray as xr


def compare_and_classify(
    specimen: Specimen, groups: "Mapping[str, xr.Dataset]", flags: Sequence[Flag]
) -> tuple[SpecimenRecord, list[Comparison], Results]:
    """Return the test's record and ratios, with its failure mode and all its flags, old and new."""
    record = record_of_test(specimen, groups)
    flags = after_acceptance([*flags, *plausibility_flags(record)], specimen.accept)
    # A result that is known to be off stays out of statistics.
    errors = (flag.message for flag in flags if flag.severity == "error")
    record = replace(record, excluded=next(errors, None))
    comparisons = compare_record(record)
    results = classify_specimen(specimen, groups, comparisons)
    if "failure_mode" in results.groups:
        record = replace(record, failure_mode=results.groups["failure_mode"]["mode"].item() or None)
        comparisons = compare_record(record)  # The mode decides which ratios are lower bounds.
    comparisons += compare_analyses(groups)
    return record, comparisons, Results(results.groups, [*flags, *results.flags])
