"""A tension coupon: modulus, 0.2% proof stress, tensile strength and elongation."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from pipeline.analysis.arguments import as_array, paired_arrays
from pipeline.analysis.audit.doubts import Headline, HeadlineValue, weigh_doubts
from pipeline.analysis.materials.elastic import (
    ElasticLine,
    fit_line,
    rough_modulus,
    rounding_bias,
    white_noise,
)
from pipeline.analysis.materials.loading import made_positive
from pipeline.analysis.materials.slips import without_slips
from pipeline.errors import InputError
from pipeline.exports import renamed
from pipeline.quality.pair import CurveColumn, check_pair
from pipeline.quality.traces.trace import Doubt, Mark, Trace
from pipeline.results import Array, Flag

PROOF_STRAIN = 0.002
_STEEL_MODULI = (160e3, 240e3)
_FRACTURE_DROP = 0.1
"""A sudden drop by this fraction of the tensile strength is a fracture.

A smaller stress than this is no real load.
"""
_FEWEST_SAMPLES = 5
_STRAIN_FAULTS = ("spikes", "suspect_readings")
_OPEN_GAUGE = 0.1
"""A jump of strain this large between two readings means that the gauge has gone open."""
_MOST_BIAS = 0.025


@dataclass(frozen=True)
class CouponResult:
    """The results of one tension coupon. A value that it did not give is NaN.

    Parameters
    ----------
    es : float
        Young's modulus, in MPa.
    fy : float
        The 0.2% proof stress, in MPa.
    fu : float
        The tensile strength, in MPa.
    elongation : float
        The extensometer's total strain just before fracture, in percent.
    strain_at_fu : float
        The strain at the tensile strength, in mm/mm.
    fitted : tuple of float
        The stresses between which ``es`` was fitted, in MPa.
    strain : numpy.ndarray
        The strain in mm/mm from the origin of the elastic line, while the extensometer held.
    stress : numpy.ndarray
        The stress at the same samples, in MPa.
    reason : str
        Why a value is NaN, if one is.
    flags : tuple of Flag
        The notes and warnings on the readings and the fit.
    """

    es: float
    fy: float
    fu: float
    elongation: float
    strain_at_fu: float
    fitted: tuple[float, float]
    strain: Array
    stress: Array
    reason: str
    flags: tuple[Flag, ...]


def analyse_coupon(strain: ArrayLike, stress: ArrayLike) -> CouponResult:
    """Find the modulus, proof stress, tensile strength and elongation of a tension coupon.

    The readings get the same checks as a specimen's. Faults and slips of the extensometer are
    taken out.

    Parameters
    ----------
    strain : array_like or pint.Quantity
        The engineering strain in mm/mm, in the order logged. NaN marks a gap.
    stress : array_like or pint.Quantity
        The engineering stress in MPa, at the same samples. Tension may have either sign.

    Returns
    -------
    CouponResult
        The properties in MPa, the curve with tension positive, and the flags.

    Raises
    ------
    InputError
        If there are too few readings, or no elastic range.

    Examples
    --------
    This simulated steel has a modulus of 200 GPa, and yields at 350 MPa.

    >>> import numpy as np
    >>> from pipeline.analysis.materials import analyse_coupon
    >>> strain = np.linspace(0, 0.2, 4001)
    >>> stress = np.interp(strain, [0, 0.00175, 0.02, 0.2], [0, 350, 350, 480])
    >>> coupon = analyse_coupon(strain, stress)
    >>> round(coupon.es, -3), round(coupon.fy), round(coupon.fu)
    (200000.0, 350, 480)
    """
    strain, stress = as_array("strain", strain, "strain"), as_array("stress", stress, "stress")
    if strain.size < _FEWEST_SAMPLES:
        raise _too_few_forces()
    strain, stress = paired_arrays(strain, stress, ("strain", "stress"))
    pair = check_pair(CurveColumn(strain, "strain", role="strain"), CurveColumn(stress, "stress"))

    opened = _drop_open_gauge(pair.x)

    def otherwise(doubts: list[Doubt]) -> Headline:
        try:
            return _headline(_tensile_properties(*pair.arrays(doubts)))
        except InputError:
            return {name: v._replace(value=math.nan) for name, v in _headline(test).items()}

    test = _tensile_properties(*pair.arrays([]))
    # A slip or the removal of the extensometer is ordinary, and has a rule of its own.
    doubts = [d for d in pair.doubts if d.trace is pair.y or d.flag.code in _STRAIN_FAULTS]
    kept = {doubt.flag for doubt in doubts}
    found = [f for f in pair.flags if f in kept or f.channel == "stress" or f.severity == "info"]
    flags = weigh_doubts(_headline(test), doubts, otherwise, found)
    return replace(test, flags=(*opened, *flags, *test.flags))


def _drop_open_gauge(strain: Trace) -> list[Flag]:
    """Drop the strain from where it jumps further than any steel flows between two readings."""
    seen = np.flatnonzero(strain.seen)
    steps = np.diff(np.abs(strain.values[0, seen]))
    leaps = np.flatnonzero(steps > _OPEN_GAUGE)
    if not len(leaps) or steps[leaps[0]] < 20 * np.quantile(np.abs(steps), 0.9):
        return []
    first = int(seen[leaps[0] + 1])
    message = (
        f"The strain leaps to {strain.values[0, first]:.0%} at sample {first + 1}, as when a gauge "
        "goes open; it was not used from there on."
    )
    strain.drop(slice(first, None), Mark.DEBONDED)
    return [Flag("warning", "debonded", message, "Check the gauge, or use an extensometer.")]


def _headline(test: CouponResult) -> Headline:
    return {
        "tensile strength": HeadlineValue(test.fu, "stress"),
        "proof stress": HeadlineValue(test.fy, "stress"),
        "modulus": HeadlineValue(test.es, "stress"),
        "elongation": HeadlineValue(test.elongation, "percent"),
    }


def _too_few_forces() -> InputError:
    return InputError(
        "the force has too few readings, or never changes",
        remedy="Check that this is the force's column, and that the file is whole",
    )


def _tensile_properties(strain: Array, stress: Array) -> CouponResult:
    strain, stress, flags = _to_fracture(strain, stress)
    fu, peak = float(stress.max()), int(stress.argmax())
    samples = np.flatnonzero(np.isfinite(strain))
    if len(samples) < _FEWEST_SAMPLES:
        raise InputError(
            f"the strain has only {len(samples)} readings",
            remedy="Check that this is the extensometer's column, and that it was logged",
        )
    x, y = strain[samples], stress[samples]
    modulus = rough_modulus(x, y)
    x, slips = without_slips(x * np.sign(modulus), y, abs(modulus))
    line, fy = _line_and_proof(x, y, abs(modulus))
    bias = 0.0 if math.isnan(fy) else rounding_bias(x, y, line, fy, PROOF_STRAIN)
    end = _last_sound_sample(x, y, line)
    x, y = x[: end + 1] - line.origin, y[: end + 1]
    # A slower extensometer may miss the last few rows without having been taken off.
    lost = np.ptp(stress[samples[end] :]) > 0.03 * fu or samples[end] < 0.9 * len(stress) - 1
    reasons = []
    if math.isnan(fy):
        reasons.append("the strain never reaches the 0.2% offset line")
    if lost:
        reasons.append(
            f"the strain stops at {100 * x.max():.2f}%, before fracture: the extensometer was "
            "taken off, or the coupon necked outside it or was unloaded"
        )
    if slips:
        flags.append(_slip_flag(slips, fu))
    flags += _fit_flags(line, fy, bias)
    return CouponResult(
        es=line.modulus,
        fy=fy,
        fu=fu,
        elongation=math.nan if lost else 100 * float(x.max()),
        strain_at_fu=float(np.interp(peak, samples[: end + 1], x, right=np.nan)),
        fitted=(line.low, line.high),
        strain=x,
        stress=y,
        reason="; ".join(reasons),
        flags=tuple(flags),
    )


def _to_fracture(strain: Array, stress: Array) -> tuple[Array, Array, list[Flag]]:
    """Return the samples that have a force, in tension, up to the last one before fracture."""
    seen = np.isfinite(stress)
    strain, stress, flags = strain[seen], made_positive(stress[seen]), []
    if len(stress) < _FEWEST_SAMPLES or not np.ptp(stress):
        raise _too_few_forces()
    peak = int(stress.argmax())
    # This is the most that the coupon will yet carry, so unload loops leave no drop in it.
    ceiling = np.maximum.accumulate(stress[peak:][::-1])[::-1]
    span = max(1, len(stress) // 500)
    drops = ceiling - ceiling[np.minimum(np.arange(len(ceiling)) + span, len(ceiling) - 1)]
    least = _FRACTURE_DROP * stress[peak]
    if drops.max() >= least:
        start = int(drops.argmax())
        steps = -np.diff(ceiling[start : start + span + 1])
        last = start + int((steps >= steps.max() / 5).argmax())
    else:
        last = int(np.flatnonzero(ceiling >= least)[-1])
        if last == len(ceiling) - 1:
            message = "The record ends under load, so its last strain is taken as the elongation."
            remedy = "If the test was stopped before fracture, elongation and fu may be too low."
            flags.append(Flag("info", "no_fracture", message, remedy))
    return strain[: peak + last + 1], stress[: peak + last + 1], flags


def _line_and_proof(strain: Array, stress: Array, modulus: float) -> tuple[ElasticLine, float]:
    """Return the elastic line and the proof stress.

    Each is found from the other, starting from a rough line through the early loading.
    """
    top = float(stress.max())
    anchor = int((stress >= stress[0] + 0.25 * (top - stress[0])).argmax())
    line = ElasticLine(
        modulus, strain[anchor] - stress[anchor] / modulus, 0.0, stress[anchor], 0.0, 1
    )
    for _ in range(3):
        fy = _proof_stress(strain, stress, line)
        line = fit_line(strain, stress, top if math.isnan(fy) else fy)
    return line, _proof_stress(strain, stress, line)


def _proof_stress(strain: Array, stress: Array, line: ElasticLine) -> float:
    """Return where the curve meets the offset line, bridging a pause or an unload loop there."""
    start = max(int((stress >= line.high).argmax()) - 1, 0)
    strain, stress = strain[start:], stress[start:]
    advancing = np.diff(np.maximum.accumulate(strain), prepend=-np.inf) > 0
    strain, stress = strain[advancing], stress[advancing]
    beyond = line.plastic(strain, stress) - PROOF_STRAIN
    cross = int((beyond >= 0).argmax())
    if cross == 0:
        return math.nan
    pair = slice(cross - 1, cross + 1)
    near = np.abs(beyond) < PROOF_STRAIN / 20
    dense = min(near[:cross].sum(), near[cross:].sum()) >= 3
    proof = np.median(stress[near]) if dense else np.interp(0, beyond[pair], stress[pair])
    around = np.abs(beyond) < PROOF_STRAIN / 5
    sides = np.flatnonzero(around[:cross]), cross + np.flatnonzero(around[cross:])
    rims = [side[stress[side].argmax()] for side in sides if len(side)]
    if len(rims) == 2 and stress[rims].min() - proof > 0.01 * proof + 3 * white_noise(stress):
        proof = np.interp(0, beyond[rims], stress[rims])
    return float(proof)


def _last_sound_sample(strain: Array, stress: Array, line: ElasticLine) -> int:
    """Return the last sample before the strain runs back, or stands still for good."""
    start = int((stress >= line.high).argmax())
    plastic = line.plastic(strain, stress)[start:]
    tolerance = 6 * white_noise(strain)
    back = np.maximum.accumulate(plastic) - plastic > PROOF_STRAIN + tolerance
    held = strain[start : start + int(back.argmax())] if back.any() else strain[start:]
    still = int((held >= held.max() - min(tolerance, PROOF_STRAIN / 20)).argmax())
    return start + (still if len(held) - still > 3 else len(held) - 1)


def _slip_flag(stresses: list[float], fu: float) -> Flag:
    return Flag(
        "info",
        "extensometer_slip",
        f"Sudden steps in the strain were taken out as slips of the extensometer: "
        f"{len(stresses)}, the first at {100 * stresses[0] / fu:.0f}% of fu.",
        "Look at the plot.",
    )


def _fit_flags(line: ElasticLine, fy: float, bias: float) -> list[Flag]:
    flags = []
    if not _STEEL_MODULI[0] <= line.modulus <= _STEEL_MODULI[1]:
        flags.append(
            Flag(
                "warning",
                "coupon_modulus",
                f"The modulus is {line.modulus / 200e3:.3g} times that of steel.",
                "If this is steel, check the area, the units of force and strain, and that the "
                "strain is from an extensometer and not the crosshead: fy depends on them.",
            )
        )
    if line.count < 4 or line.error > 0.02:
        fault = f"has only {line.count} readings" if line.count < 4 else "is noisy or bent"
        message = f"The elastic range {fault}, so es and fy are uncertain."
        flags.append(Flag("warning", "coupon_scatter", message, "Look at the plot."))
    elif bias > _MOST_BIAS:
        message = (
            f"The curve is rounded even where es was fitted, so es may be {bias:.0%} or more "
            "too low."
        )
        remedy = "Look at the plot. More readings below half of fy give a better modulus."
        flags.append(Flag("warning", "coupon_rounded", message, remedy))
    if math.isnan(fy):
        message = "There is no fy: the strain never reaches the 0.2% offset line."
        remedy = "Check the strain's unit, and that the extensometer stayed on past yield."
        flags.append(Flag("warning", "coupon_no_yield", message, remedy))
    return flags


__getattr__ = renamed(__name__, Tension="CouponResult")
