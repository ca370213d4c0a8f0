"""Collects the values of a curve that go into papers, and flags those that no specimen can give."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from pipeline.analysis.audit.doubts import SIGNIFICANT_CHANGE, Headline, HeadlineValue
from pipeline.analysis.cycle_table import MOST_DAMPING, NO_LOOP
from pipeline.analysis.cycles import mismatch
from pipeline.results import Array, AuditLine, Flag, in_words

Groups = Mapping[str, xr.Dataset]
Units = Mapping[str, str | None]
"""The units of a bare curve, by kind of quantity. A specimen's are the base units."""
_CAUSES = {"negative_energy": {"sign"}, "impossible_ductility": {"zero", "spikes"}}
_LEAST = 0.1
"""A change in a small value is measured against this fraction of the largest of its kind."""


def headline_of(groups: Groups, units: Units | None = None) -> Headline:
    """Return each direction's peaks and displacements, the energy and the number of cycles."""
    points, ideal, units = groups["points"], groups["idealised"], units or {}
    names, directions = points["point"].values.tolist(), points["direction"].values.tolist()
    force, length = _largest_shear_and_displacement(groups)

    def value(number: float, kind: str, least: float) -> HeadlineValue:
        return HeadlineValue(float(number), kind, units.get(kind), _LEAST * least)

    found: dict[str, HeadlineValue] = {}
    ultimates = ideal["ultimate_displacement"].values[ideal["rule"].values == "eeep"]
    for row, direction in enumerate(directions):
        peak, ultimate = ((row, names.index(name)) for name in ("peak_shear", "ultimate"))
        found |= {
            f"{direction} peak": value(points["shear"].values[peak], "force", force),
            f"{direction} peak moment": value(points["moment"].values[ultimate], "moment", 0),
            f"displacement at the {direction} peak": value(
                points["displacement"].values[ultimate], "length", length
            ),
            f"{direction} ultimate displacement": value(ultimates[row], "length", length),
        }
    found["energy"] = value(groups["energy"]["total"].item(), "energy", force * length)
    found["number of cycles"] = HeadlineValue(groups["cycles"].sizes["cycle"], None)
    order = ("peak", "energy", "number", "")
    return dict(sorted(found.items(), key=lambda item: [w in item[0] for w in order].index(True)))


def _largest_shear_and_displacement(groups: Groups) -> tuple[float, float]:
    """Return the largest shear and the largest displacement."""
    cycles = groups["cycles"]
    tips = np.append(cycles["positive_displacement"], cycles["negative_displacement"])
    return _largest(groups["points"]["shear"].values), _largest(tips)


def _largest(values: Array) -> float:
    return float(np.fmax.reduce(np.abs(values).ravel(), initial=0.0))


def impossible_values(
    groups: Groups, earlier: Sequence[Flag], units: Units | None = None
) -> tuple[list[Flag], AuditLine]:
    """Flag negative energy, ductility under 1, impossible damping and mispaired tips.

    One whose likely cause is among the ``earlier`` warnings is a note, and else a warning.
    """
    warned = {flag.code for flag in earlier if flag.severity != "info"}
    force, length = _largest_shear_and_displacement(groups)
    cycles, total = groups["cycles"], groups["energy"]["total"].item()
    flags = []

    def warn(code: str, message: str, remedy: str) -> None:
        explained = warned & _CAUSES.get(code, set())
        flags.append(Flag("info" if explained else "warning", code, message, remedy))

    signs = "Check the signs of the force and the displacement, and that their logs are in step."
    if total < -SIGNIFICANT_CHANGE * force * length:
        energy = in_words(total, "energy", (units or {}).get("energy"))
        warn("negative_energy", f"The energy is {energy}, but no specimen gives out work.", signs)
    up, down, hard, soft = (
        cycles[f"{way}_{name}"].values
        for name in ("displacement", "peak_shear")
        for way in ("positive", "negative")
    )
    # The peak forces are used, because the tips of a loop that tears carry too little.
    box = (up - down) * (hard - soft)
    large = ~np.isin(cycles["reason"].values, NO_LOOP) & (box > _LEAST * force * length)
    damping = 2 * cycles["energy"].values[large] / (np.pi * box[large])
    wrong = cycles["number"].values[large][
        (damping < -SIGNIFICANT_CHANGE) | (damping > MOST_DAMPING + 0.02)
    ]
    if len(wrong) and not flags:
        message = (
            f"The damping is outside 0 to 2/π in {len(wrong)} of the large cycles, first in cycle "
            f"{wrong[0]}, which no loop can give."
        )
        warn("impossible_damping", message, signs)
    ideal = groups["idealised"]
    ductility = ideal["ultimate_displacement"].values / ideal["yield_displacement"].values
    # A specimen that stiffens and never weakens has no ductility, and that is no fault.
    if (under := ductility[(ductility < 1 - _LEAST) & (ideal["lower_bound"].values == 0)]).size:
        message = f"The ductility comes out as {under.min():.2f}, under 1, so it is not given."
        warn("impossible_ductility", message, "Check the displacement's zero, and any slack.")
    if mispaired := _first_mispaired_cycle(cycles):
        message = (
            f"From cycle {mispaired} on, a cycle's two tips are of different amplitudes, and each "
            "matches a tip of the next cycle. The values of those cycles mix two amplitudes."
        )
        warn("tips_mispaired", message, "Trim the record to begin with a whole cycle.")
    subject, detail = "impossible values", "energy, ductility, damping and the pairing of tips"
    return flags, AuditLine(subject, "warning" if flags else "passed", detail)


def _first_mispaired_cycle(cycles: xr.Dataset) -> int | None:
    """Return the first of several cycles whose tips pair better with their neighbours' than
    together.
    """
    up, down = cycles["positive_displacement"].values, -cycles["negative_displacement"].values
    first, second = (up, down) if cycles.attrs.get("lead", 1) > 0 else (down, up)
    apart = mismatch(first, second)[1:-1] > 0.2
    across = np.maximum(mismatch(second[:-2], first[1:-1]), mismatch(second[1:-1], first[2:]))
    wrong = np.flatnonzero(apart & (across < 0.05) & (np.minimum(first, second)[1:-1] > 0))
    return int(wrong[0]) + 2 if len(wrong) >= 2 else None
