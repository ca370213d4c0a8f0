"""Says where the response is missing although the force was logged, and what that costs."""

import numpy as np

from pipeline.results import Array, Flag, Mask
from pipeline.rigs.correction import NEGLIGIBLE_SHARE, largest_magnitude
from pipeline.rigs.response import Response
from pipeline.rigs.sensors import Sensors, fraction_of, listed

# A peak that may be short by more than this is not to be trusted.
_PEAK_TOLERANCE = 0.005
# A peak below this fraction of the largest is only the noise of a monotonic test.
_LEAST_PEAK = 0.2
_REMEDY = (
    "Check when each log starts and ends. List a stand-in for a hidden marker, or leave its role "
    "out of the specimen file to process the whole test without it."
)


def gap_flags(response: Response, sensors: Sensors) -> list[Flag]:
    if response.displacement.values is None:
        message = f"There is no displacement: {response.displacement.fault}."
        return [Flag("error", "no-displacement", message, "Name another sensor for it.")]
    missing = {
        name: np.isnan(response.histories[name])
        for name in ("shear", "moment", "displacement")
        if name in response.histories
    }
    names = [name for name, mask in missing.items() if (mask & sensors.loaded).any()]
    if not names:
        return []
    anywhere = np.logical_or.reduce(list(missing.values())) & sensors.loaded
    where = (
        f"The {listed(names)} {'is' if len(names) == 1 else 'are'} missing at "
        f"{anywhere.sum():,} of {sensors.loaded.sum():,} loaded samples, "
        f"{_when(anywhere, sensors)}."
    )
    rough = sensors.force if response.rough_moment is None else response.rough_moment
    if (
        excess := _peak_excess(rough, missing.get("moment", np.isnan(sensors.force)))
    ) > _PEAK_TOLERANCE:
        cost = (
            f"The load there was up to {excess:.1%} above the largest in the rest, so the "
            "ultimate point is not the true one. The force is kept as logged."
        )
        return [Flag("error", "peak-missing", f"{where} {cost}", _REMEDY)]
    if _peak_excess(rough, anywhere) > _PEAK_TOLERANCE:
        cost = "The peak is among them: its load is known, but not its displacement or drift."
        return [Flag("warning", "response-gap", f"{where} {cost}", _REMEDY)]
    if fraction_of(anywhere, sensors.loaded) > NEGLIGIBLE_SHARE:
        cost = "Key points and energy come from the rest."
        return [Flag("warning", "response-gap", f"{where} {cost}", _REMEDY)]
    return [Flag("info", "response-gap", where)]


def _peak_excess(load: Array, missing: Mask) -> float:
    """Return the fraction by which the load in the gaps exceeds the peak outside them."""
    floor = _LEAST_PEAK * largest_magnitude(load)
    ratios = [
        np.nanmax(sign * load[missing], initial=0) / np.nanmax(sign * load[~missing], initial=floor)
        for sign in (1, -1)
    ]
    return float(max(ratios)) - 1 if floor > 0 else 0.0


def _when(missing: Mask, sensors: Sensors) -> str:
    first, last = np.flatnonzero(missing)[[0, -1]]
    start, end = (
        f"{sensors.time[index]:.1f} s" if sensors.timed else f"sample {index + 1}"
        for index in (first, last)
    )
    return f"at {start}" if first == last else f"between {start} and {end}"
