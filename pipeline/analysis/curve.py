"""The analysis of one bare curve, in whatever units it comes in."""

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from pipeline.analysis.arguments import as_array, paired_arrays, unit_label
from pipeline.analysis.audit.doubts import Headline, doubts_audit_line, weigh_doubts
from pipeline.analysis.audit.headline import headline_of, impossible_values
from pipeline.analysis.audit.summary import audit_table
from pipeline.analysis.response import analyse_response
from pipeline.analysis.split_curve import DIRECTIONS
from pipeline.config.curve_settings import CycleSettings, PointSettings
from pipeline.errors import InputError, check_type
from pipeline.quality.pair import CLEANED, CurveColumn, check_origin, check_pair
from pipeline.quality.signals.measures import running_median
from pipeline.quality.traces.time_stamps import read_timeline
from pipeline.quality.traces.timeline import Timeline
from pipeline.quality.traces.trace import Doubt
from pipeline.results import Array, AuditLine, Flag, Results

_POINTS = ("yield", "proportional", "ultimate", "failure")
_NEED_A_RIG = ("force", "moment", "drift")
_CODES_AND_REMEDIES = {
    "spikes": ("spike", None),
    "zero": ("not_zeroed", "If that is an offset, use --zero."),
    "sign": ("opposite_signs", "Use --flip-x or --flip-y."),
    "sudden_offset": ("sudden_offset", "Check the sensor, and look at the plot."),
}
"""The code and the remedy of a flag here, where they differ from those of a specimen."""


@dataclass(frozen=True)
class CurveAnalysis:
    """The results of ``analyse_curve``, in the units of the curve that it was given.

    Parameters
    ----------
    x, y : numpy.ndarray
        The displacement and the force as analysed, after any filtering, cleaning and zeroing.
    units : dict of str to str or None
        The units of ``x``, ``y``, ``energy`` and ``stiffness``. One that is not known is None.
    groups : dict of str to xarray.Dataset
        The groups ``points``, ``elastic``, ``energy``, ``cycles``, ``backbones``, ``idealised`` and
        ``audit``, as a specimen has them. In them x is called displacement and y is called shear.
        In place of times they give the numbers of samples, counted from 1.
    flags : list of Flag
        The notes and warnings on the readings and the results.
    """

    x: Array
    y: Array
    units: dict[str, str | None]
    groups: dict[str, xr.Dataset]
    flags: list[Flag]

    def summary(self) -> dict[str, Any]:
        """Return the main results as plain data, as ``cftlab analyze --json`` prints them.

        Returns
        -------
        dict
            Its keys are ``samples``, ``units``, ``peak``, ``energy``, ``cycles``, ``points``,
            ``reasons``, ``elastic``, ``idealised``, ``audit`` and ``flags``. A missing number is
            NaN, and a missing point is None, with its reason under ``reasons``.
        """
        points = self.groups["points"]
        tested = {d: points.sel(direction=d) for d in DIRECTIONS if points["tested"].loc[d]}
        peaks = {d: int(np.nanargmax(sign * self.y)) for d, sign in DIRECTIONS.items()}
        return {
            "samples": len(self.x),
            "units": self.units,
            "peak": {d: {"x": float(self.x[i]), "y": float(self.y[i])} for d, i in peaks.items()},
            "energy": {"total": float(self.groups["energy"]["total"])},
            "cycles": [
                row | {"complete": bool(row["complete"])} for row in _rows(self.groups["cycles"])
            ],
            "points": {
                d: {name: _point(tested[d].sel(point=name)) for name in _POINTS}
                if d in tested
                else None
                for d in DIRECTIONS
            },
            "reasons": {
                d: {name: why for name in _POINTS if (why := row["reason"].loc[name].item())}
                for d, row in tested.items()
            },
            "elastic": [r for r in _rows(self.groups["elastic"]) if r["direction"] in tested],
            "idealised": [r for r in _rows(self.groups["idealised"]) if r["direction"] in tested],
            "audit": _rows(self.groups["audit"]),
            "flags": [vars(flag).copy() for flag in self.flags],
        }


def analyse_curve(
    x: ArrayLike,
    y: ArrayLike,
    *,
    x_unit: str | None = None,
    y_unit: str | None = None,
    zero: bool = False,
    median: int = 1,
    points: PointSettings | None = None,
    cycles: CycleSettings | None = None,
    clean: bool = False,
    time: ArrayLike | None = None,
    names: tuple[str, str] = ("x", "y"),
) -> CurveAnalysis:
    """Find the key points, cycles, energy, backbones and ductility of a force-displacement curve.

    The readings get the same checks as a specimen's, and the results get the same audit. No rig is
    assumed, so nothing is corrected, and no unit is converted.

    Parameters
    ----------
    x, y : array_like or pint.Quantity
        The displacement and the force, in the order logged and in any units. A positive force must
        give a positive displacement. NaN marks a gap.
    x_unit, y_unit : str, optional
        Their units, such as ``"mm"`` and ``"kN"``. They label the results, and let the checks
        recognise an impossible reading. A pint array brings its own.
    zero : bool, optional
        Whether to subtract each column's first reading from it.
    median : int, optional
        The width in samples of a running median that filters both columns. It must be odd. The
        default of 1 filters nothing.
    points : PointSettings, optional
        The levels that define the key points and the idealised yield.
    cycles : CycleSettings, optional
        The thresholds that tell a reversal from noise or a pause.
    clean : bool, optional
        Whether to take out the faults that the checks find. By default they are only flagged.
    time : array_like or pint.Quantity, optional
        The time of each sample, as numbers in s, durations or dates. With it, flags give times in
        place of the numbers of samples.
    names : tuple of str, optional
        What the flags call x and y.

    Returns
    -------
    CurveAnalysis
        The results, in the units of x and y. Read its ``flags`` before you use a value.

    Raises
    ------
    InputError
        If x and y are not two columns of numbers of the same length, or an option is wrong.

    References
    ----------
    Maki (2015), chapter 4, for the proportional limit and failure. The idealised yield follows
    ASTM E2126, ASCE 41 and Park's reduced-stiffness rule.

    Examples
    --------
    This simulated specimen yields at 10 mm and 200 kN, and holds that force up to 50 mm.

    >>> import numpy as np
    >>> from pipeline import analyse_curve
    >>> x = np.linspace(0, 50, 501)
    >>> result = analyse_curve(x, np.minimum(20 * x, 200), x_unit="mm", y_unit="kN")
    >>> summary = result.summary()
    >>> round(summary["energy"]["total"]), summary["units"]["energy"]
    (9000, 'kN*mm')
    >>> [(row["rule"], round(row["ductility"], 1)) for row in summary["idealised"]]
    [('eeep', 5.0), ('asce41', 5.0), ('park', 5.0)]
    """
    check_type("points", points, PointSettings | None, "PointSettings")
    check_type("cycles", cycles, CycleSettings | None, "CycleSettings")
    check_type("median", median, Integral, "an odd number of samples, such as 5")
    if not isinstance(names, tuple | list) or len(names) != 2:
        raise InputError("this is not two names", place="names", remedy='Give ("Stroke", "Load")')
    x_unit, y_unit = unit_label("x_unit", x, x_unit), unit_label("y_unit", y, y_unit)
    x, y = (np.where(np.isfinite(column), column, np.nan) for column in paired_arrays(x, y))
    if np.isfinite(x + y).sum() < 2:
        raise InputError("fewer than two samples have both x and y", remedy="Check the columns")
    x, y = _median_filter(x, median), _median_filter(y, median)
    columns = CurveColumn(x, names[0], x_unit), CurveColumn(y, names[1], y_unit)
    pair = check_pair(*columns, _timeline(time, len(x)), mend=clean)
    check_origin(pair, zero)
    flags = []
    if median != 1:
        flags.append(Flag("info", "filtered", f"Filtered by a median of {median} samples."))
    if zero:
        message = f"Took {pair.x.zero[0]:g} off x and {pair.y.zero[0]:g} off y."
        flags.append(Flag("info", "zeroed", message))

    def analysed(doubts: list[Doubt]) -> Results:
        moved, force = pair.arrays(doubts)
        variables = {"shear": ("time", force), "displacement": ("time", moved)}
        response = xr.Dataset(variables, {"time": np.arange(1.0, len(x) + 1)})
        return analyse_response(response, points or PointSettings(), cycles or CycleSettings())

    results = analysed([])
    known = x_unit and y_unit
    units = {
        "x": x_unit or None,
        "y": y_unit or None,
        "energy": f"{y_unit}*{x_unit}" if known else None,
        "stiffness": f"{y_unit}/{f'({x_unit})' if '/' in str(x_unit) else x_unit}"
        if known
        else None,
    }
    by_kind = {"length": x_unit or "", "force": y_unit or "", "energy": units["energy"] or ""}
    repairs = [doubt for doubt in pair.doubts if doubt.other_way == CLEANED]
    others = [doubt for doubt in pair.doubts if doubt not in repairs]

    def headline(doubts: list[Doubt]) -> Headline:
        return headline_of(analysed([*repairs, *doubts]).groups, by_kind)

    # Faults that are left in would drown every other doubt, so those are weighed without them.
    as_logged = headline_of(results.groups, by_kind)
    cleaned = headline([]) if repairs else as_logged
    found = weigh_doubts(as_logged, repairs, lambda _: cleaned, pair.flags)
    found = weigh_doubts(cleaned, others, headline, found)
    support = doubts_audit_line(pair.doubts, found)
    alarms, possible = impossible_values(results.groups, found, by_kind)
    alone = [AuditLine(subject, "no second sensor", "") for subject in ("force", "displacement")]
    groups = {name: _relabelled(group, units) for name, group in results.groups.items()}
    groups["audit"] = audit_table([support, possible, *alone])
    flags += [*_reworded(found, zero), *results.flags, *alarms]
    return CurveAnalysis(*pair.arrays([]), units, groups, flags)


def _timeline(time: ArrayLike | None, size: int) -> Timeline | None:
    if time is None:
        return None
    stamps = paired_arrays(as_array("time", time, "time"), np.empty(size), ("time", "x"))[0]
    try:
        return read_timeline("of this curve", xr.Dataset({"time": ("sample", stamps)}))
    except InputError:  # No result depends on the time, so a useless one stops nothing.
        return None


def _reworded(flags: list[Flag], zeroed: bool) -> list[Flag]:
    """Return the flags with a bare curve's codes and remedies. Two offsets share one warning."""
    found: list[Flag] = []
    for flag in flags:
        code, remedy = _CODES_AND_REMEDIES.get(flag.code, (flag.code, None))
        code = "zeroed" if zeroed and flag.code == "zero" else code
        flag = replace(flag, code=code, remedy=flag.remedy and (remedy or flag.remedy))
        twins = [f for f in found if f.code == code == "not_zeroed" and f.severity == flag.severity]
        if twins:
            found.remove(twins[0])
            flag = replace(flag, message=f"{twins[0].message} {flag.message}", channel=None)
        found.append(flag)
    return found


def _median_filter(values: Array, width: int) -> Array:
    """Filter the samples that are present, so that gaps neither grow nor shrink."""
    if width == 1:
        return values
    present = np.isfinite(values)
    if width < 1 or width % 2 == 0 or width > present.sum():
        raise InputError(
            f"a median cannot be taken over {width} samples",
            remedy="Give an odd number, such as 5, that is no longer than the record",
        )
    filtered = values.copy()
    filtered[present] = running_median(values[present], width)
    return filtered


def _relabelled(group: xr.Dataset, units: dict[str, str | None]) -> xr.Dataset:
    """Drop the variables that need a rig, and label the others with the curve's own units."""
    absent = [n for n in group.data_vars if set(str(n).split("_")) & set(_NEED_A_RIG)]
    group = group.drop_vars(absent)
    own = {"length": units["x"], "force": units["y"], "time": "1"}
    own |= {kind: units[kind] for kind in ("energy", "stiffness")}
    for variable in group.variables.values():
        if (kind := variable.attrs.get("quantity")) in own:
            name = "sample number" if kind == "time" else variable.attrs["long_name"]
            variable.attrs = {"units": own[kind] or "", "long_name": name}
    timed = [str(name) for name in group.variables if str(name).endswith("time")]
    return group.rename({name: name.replace("time", "sample") for name in timed})


def _rows(group: xr.Dataset) -> list[dict[str, Any]]:
    columns = {str(name): group[name].values.tolist() for name in (*group.coords, *group.data_vars)}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _point(point: xr.Dataset) -> dict[str, float] | None:
    if np.isnan(point["sample"]):
        return None
    names = {"x": "displacement", "y": "shear", "sample": "sample"}
    return {key: float(point[name]) for key, name in names.items()}
