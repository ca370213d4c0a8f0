"""Compares the curves of finite-element models with the test's: peak, stiffness and energy."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from pipeline.analysis.cycles import split_cycles
from pipeline.analysis.finite_element_file import read_curve
from pipeline.analysis.idealise import displacement_at
from pipeline.analysis.variables import numbers, words
from pipeline.config.analyses import ANALYSIS_LOG
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError, counted
from pipeline.ingest import log_flags
from pipeline.results import Array, Flag, Results, dataset_of

MEASURES = {"peak": "force", "stiffness": "stiffness", "energy": "energy"}
"""What is compared, each with its kind of quantity."""
_BOTH_WAYS = 0.2
"""A curve that goes this fraction of its reach the other way is loaded in both directions."""
_SAME_PATH = 0.1
_PLAUSIBLE = {"peak": 1.6, "stiffness": 5.0}
"""The factors between a model and its test beyond which a slip is likely."""


class LoadCurve(NamedTuple):
    x: Array
    y: Array

    def mirrored(self) -> "LoadCurve":
        return LoadCurve(-self.x, -self.y)

    def is_two_sided(self) -> bool:
        return bool(min(self.x.max(), -self.x.min()) > _BOTH_WAYS * np.abs(self.x).max())

    def envelope(self) -> "LoadCurve":
        """Return the origin and the samples that go further toward +x than any before."""
        x, y = np.append(0.0, self.x), np.append(0.0, self.y)
        new = np.append(True, x[1:] > np.maximum.accumulate(x)[:-1])
        return LoadCurve(x[new], y[new])


class ModelAndTest(NamedTuple):
    """One measure of both curves, in N and mm."""

    model: float
    test: float
    how: str
    doubt: str = ""
    """Why the two cannot be compared directly, if they cannot."""


def analyse_models(
    specimen: Specimen, logs: Mapping[str, xr.Dataset], response: xr.Dataset, secant_level: float
) -> Results:
    """Return the group ``analyses``, with a row for each [analyses.NAME].

    Parameters
    ----------
    specimen : Specimen
    logs : mapping of str to xarray.Dataset
        Its parsed logs, with those of its analyses.
    response : xarray.Dataset
        The corrected test, in N and mm.
    secant_level : float
        The fraction of the test's peak at which both stiffnesses are read.
    """
    if not specimen.analyses:
        return Results()
    load = "shear" if "shear" in response else "force"
    seen = np.isfinite(np.asarray(response.get("displacement", np.nan) + response[load]))
    if seen.sum() < 2:
        problem = "the test has no curve of load against displacement to set it beside"
        raise InputError(problem, place="analyses", remedy="Give [channels] a displacement")
    test = LoadCurve(response["displacement"].values[seen], response[load].values[seen])
    is_beam = specimen.rig is not None and specimen.rig.orientation == "horizontal"
    curves, rows, flags = [], [], []
    for name, table in specimen.analyses.items():
        log = logs[ANALYSIS_LOG + name]
        x, y, is_shear = read_curve(name, table, log)
        flags += log_flags(log)
        if lost := log.sizes["sample"] - len(x):
            message = f"The curve of {name!r} lacks a value in {counted(lost, 'row')}, left out."
            flags.append(Flag("warning", "analysis_gaps", message, "Check that file."))
        curves.append(_with_signs_of(LoadCurve(x, y / 2 if is_beam and not is_shear else y), test))
        rows.append(compare_curves(curves[-1], test, secant_level))
        flags += _slip_flags(name, rows[-1])
    return Results({"analyses": _dataset(list(specimen.analyses), curves, rows, load)}, flags)


def compare_curves(
    model: LoadCurve, test: LoadCurve, secant_level: float
) -> dict[str, ModelAndTest]:
    """Return each of ``MEASURES``, in the direction where the model goes furthest."""
    if -model.x.min() > 1.05 * model.x.max():
        model, test = model.mirrored(), test.mirrored()
    ours, theirs = model.envelope(), test.envelope()
    level = secant_level * test.y.max()
    how = f"The secant at {secant_level:g} of the test's peak."
    stiffness = ModelAndTest(_secant(ours, level), _secant(theirs, level), how)
    energy = _cyclic_energy(model, test) or _envelope_energy(ours, theirs)
    return {"peak": _peak(model, test), "stiffness": stiffness, "energy": energy}


def _with_signs_of(model: LoadCurve, test: LoadCurve) -> LoadCurve:
    """Return the model's curve with the signs of the test's.

    A model's signs are those of its axes, and a reaction opposes the movement.
    """
    x, y = model
    first = int(np.argmax(np.abs(y) > 0.3 * np.abs(y).max()))
    model = LoadCurve(x, -y if x[first] * y[first] < 0 else y)
    if test.is_two_sided():  # Both then start the same way.
        ways = [c.x[np.argmax(np.abs(c.y) > 0.3 * np.abs(c.y).max())] for c in (model, test)]
    else:
        ways = [c.x[np.abs(c.x).argmax()] for c in (model, test)]
    return model.mirrored() if ways[0] * ways[1] < 0 else model


def _peak(model: LoadCurve, test: LoadCurve) -> ModelAndTest:
    both = model.is_two_sided()
    ours, theirs = (int(np.argmax(np.abs(c.y) if both else c.y)) for c in (model, test))
    at, reach = abs(model.x[ours]), np.abs(model.x).max()
    doubt = ""
    if at >= reach and reach < (1 - _SAME_PATH) * abs(test.x[theirs]):
        doubt = "The model stops while it still rises, short of the test's peak."
    elif at > (1 + _SAME_PATH) * np.abs(test.x).max():
        doubt = "The model's peak lies beyond the end of the test."
    return ModelAndTest(abs(model.y[ours]), abs(test.y[theirs]), "", doubt)


def _secant(envelope: LoadCurve, level: float) -> float:
    if not 0 < level <= envelope.y.max():
        return math.nan
    return level / displacement_at(envelope.x, envelope.y, level)


def _envelope_energy(model: LoadCurve, test: LoadCurve) -> ModelAndTest:
    end = min(model.x[-1], test.x[-1])

    def area(curve: LoadCurve) -> float:
        x = np.append(curve.x[curve.x < end], end)
        return float(np.trapezoid(np.interp(x, *curve), x))

    return ModelAndTest(area(model), area(test), f"Under both envelopes, up to {end:.4g} mm.")


def _cyclic_energy(model: LoadCurve, test: LoadCurve) -> ModelAndTest | None:
    """Return the energy of the cycles that both curves have, or None if one has none."""
    ours, theirs = split_cycles(*model), split_cycles(*test)
    if min(ours.complete.sum(), theirs.complete.sum()) < 1 + (not model.is_two_sided()):
        return None
    # A model often stops part of the way back, so both end at the last tip that both have passed.
    count = min(len(ours.reversals), len(ours.tips), len(theirs.reversals), len(theirs.tips))
    energies, travels = [], []
    for curve, found in ((model, ours), (test, theirs)):
        tips = found.tips[:count]
        energies.append(float(np.trapezoid(curve.y[: tips[-1] + 1], curve.x[: tips[-1] + 1])))
        travels.append(np.abs(np.diff(curve.x[tips], prepend=0.0)).sum())
    apart = abs(travels[0] / travels[1] - 1)
    doubt = f"Their amplitudes differ by {apart:.0%}." if apart > _SAME_PATH else ""
    return ModelAndTest(energies[0], energies[1], f"Up to reversal {count} of each.", doubt)


def _slip_flags(name: str, row: Mapping[str, ModelAndTest]) -> list[Flag]:
    for measure, most in _PLAUSIBLE.items():
        pair = row[measure]
        if not pair.doubt and pair.model > 0 and not 1 / most <= pair.test / pair.model <= most:
            message = (
                f"The test's {measure} is {pair.test / pair.model:.3g} times that of {name!r}."
            )
            remedy = (
                f"Check the columns and units of [analyses.{name}]. A beam's force is twice its "
                "shear, and half a model needs scale = 2."
            )
            return [Flag("warning", "analysis_far_off", message, remedy)]
    return []


def _dataset(
    names: list[str], curves: list[LoadCurve], rows: list[dict[str, ModelAndTest]], load: str
) -> xr.Dataset:
    dim = "analysis"
    variables: dict[str, Any] = {}
    for measure, kind in MEASURES.items():
        model, test, how, doubt = zip(*(row[measure] for row in rows), strict=True)
        variables |= {
            measure: numbers(dim, model, kind, f"{measure.capitalize()}, model"),
            f"test_{measure}": numbers(dim, test, kind, f"{measure.capitalize()}, test"),
            f"{measure}_notes": words(
                (dim, "note"), list(zip(how, doubt, strict=True)), "How it was found, and any doubt"
            ),
        }
    most = max(len(curve.x) for curve in curves)
    padded = [np.pad(c, ((0, 0), (0, most - len(c.x))), constant_values=np.nan) for c in curves]
    x, y = np.stack(padded, axis=1)
    variables["displacement"] = numbers((dim, "sample"), x, "length", "Displacement")
    variables["load"] = numbers((dim, "sample"), y, "force", load.capitalize())
    return dataset_of(variables, {dim: words(dim, names, "Analysis")}, {"table": dim})
