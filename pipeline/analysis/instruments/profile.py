"""Gauge profiles: curvature, neutral axis and flexural stiffness (Maki 3.4; Fouché 6.6.1)."""

import math

import numpy as np
import xarray as xr

from pipeline.analysis.instruments.processed_test import (
    ProcessedTest,
    at_times,
    first_reaching,
    nan_max,
)
from pipeline.analysis.variables import history, numbers, words
from pipeline.config.instruments import Profile
from pipeline.config.rig import Rig
from pipeline.results import Array, Flag, Results, dataset_of

_FITTED = (0.25, 0.75)
"""The range in which EI is fitted, as shares of the largest moment before first yield."""
_LEAST_BENDING = 50e-6
"""With less strain than this across the gauges, the neutral axis is lost in their noise."""
_LEAST_CORRELATION = 0.9


def fit_plane_section(levels: Array, strains: Array) -> tuple[Array, Array]:
    """Fit ε0 and κ of ε = ε0 - κ·level to (gauge, time) strains; NaN without two levels."""
    seen = np.isfinite(strains)
    known = np.where(seen, strains, 0.0)
    count, sum_y, sum_yy = np.array([np.ones_like(levels), levels, levels**2]) @ seen
    sum_e, sum_ye = known.sum(axis=0), levels @ known
    spread = count * sum_yy - sum_y**2
    spread[spread <= 1e-9 * count * sum_yy] = np.nan
    return (sum_yy * sum_e - sum_y * sum_ye) / spread, (sum_y * sum_e - count * sum_ye) / spread


def position_of(profile: Profile, rig: Rig | None) -> float:
    if profile.position is not None:
        return profile.position
    return rig.critical_position() if rig else 0.0


def elastic_stiffness(moment: Array, curvature: Array) -> tuple[float, str]:
    """Return the slope of first loading in either direction, or NaN and why there is none."""
    seen = np.isfinite(moment) & np.isfinite(curvature)
    size, bend = np.abs(moment[seen]), (curvature * np.sign(moment))[seen]
    low, high = (share * nan_max(size) for share in _FITTED)
    # Only new peaks count, so that holds, unloading and repeated cycles carry no weight.
    fitted = (size == np.maximum.accumulate(size)) & (size >= low) & (size <= high)
    size, bend = size[fitted], bend[fitted]
    if len(size) < 3 or not np.ptp(size):
        return math.nan, "it has too few readings before first yield"
    correlation = np.corrcoef(size, bend)[0, 1] if np.ptp(bend) else 0.0
    if correlation <= -_LEAST_CORRELATION:
        return math.nan, "its curvature runs against the moment"
    if correlation < _LEAST_CORRELATION:
        return math.nan, "its curvature does not follow the moment"
    # Curvature is the noisier of the two, and noise in a regressor would flatten the slope.
    return float(1 / np.polyfit(size, bend, 1)[0]), ""


class _ProfileResult:
    """One profile's histories and stiffness."""

    def __init__(self, test: ProcessedTest, profile: Profile) -> None:
        time, rig = test.time, test.specimen.rig
        self.position = position_of(profile, rig)
        self.share = rig.moment_share(self.position) if rig else math.nan
        self.levels = np.array([gauge.level for gauge in profile.gauges])
        strains = test.readings(profile.gauges)
        self.key_strains = [at_times(test.key_times, time, strain) for strain in strains]
        centre, self.curvature = fit_plane_section(self.levels, strains)
        bent = np.abs(self.curvature) * np.ptp(self.levels) >= _LEAST_BENDING
        self.neutral_axis = centre / np.where(bent, self.curvature, np.nan)
        self.moment = self.share * test.response_at("moment", time)
        self.yield_time = first_reaching(time, nan_max(np.abs(strains), 0), test.yield_strain)
        self.yield_curvature, self.yield_axis, moment = (
            float(at_times(np.array([self.yield_time]), time, values)[0])
            for values in (self.curvature, self.neutral_axis, self.moment)
        )
        self.stiffness, self.doubtful = math.nan, False
        if np.isnan(self.curvature).all():
            self.reason = "curvature needs readings at two levels"
        elif np.isnan(self.moment).all():
            self.reason = "the moment at this position is not known"
        else:
            elastic = ~(time > self.yield_time)
            self.stiffness, self.reason = elastic_stiffness(
                self.moment[elastic], self.curvature[elastic]
            )
            self.doubtful = bool(self.reason)
        sound = not self.reason and self.yield_curvature
        self.secant = moment / self.yield_curvature if sound else math.nan


def analyse_profiles(test: ProcessedTest) -> Results:
    profiles = test.specimen.profiles
    if not profiles:
        return Results()
    named = {name: _ProfileResult(test, profile) for name, profile in profiles.items()}
    results = Results({"profiles": _dataset(test, named)})
    for name, row in named.items():
        results.flags += test.unusable(profiles[name].gauges, f"Profile {name!r}")
        if row.doubtful:
            results.flags.append(
                Flag(
                    "warning",
                    "profile_stiffness",
                    f"Profile {name!r} gives no stiffness: {row.reason}.",
                    "Check each gauge's sign, unit and level. Levels are positive upward in a "
                    "beam and toward +along in a column.",
                )
            )
    measured = {name: row for name, row in named.items() if math.isfinite(row.stiffness)}
    if measured and test.specimen.section:
        name = max(measured, key=lambda name: abs(measured[name].share))
        results.groups["stiffness"] = _against_predictions(test, name, measured[name].stiffness)
    return results


def _dataset(test: ProcessedTest, named: dict[str, _ProfileResult]) -> xr.Dataset:
    dim, rows = "profile", list(named.values())

    def column(attribute: str, kind: str, long_name: str) -> object:
        return numbers(dim, [getattr(row, attribute) for row in rows], kind, long_name)

    owners = [name for name, row in named.items() for _ in row.levels]
    key_strains = [strain for row in rows for strain in row.key_strains]
    variables = {
        "position": column("position", "length", "Position along the member"),
        "stiffness": column("stiffness", "flexural_stiffness", "Measured EI"),
        "secant_stiffness": column("secant", "flexural_stiffness", "Secant EI at first yield"),
        "yield_time": column("yield_time", "time", "Time at first yield"),
        "yield_curvature": column("yield_curvature", "curvature", "Curvature at first yield"),
        "yield_neutral_axis": column("yield_axis", "length", "Neutral axis at first yield"),
        "largest_curvature": numbers(
            dim, [nan_max(np.abs(r.curvature)) for r in rows], "curvature", "Largest curvature"
        ),
        "reason": words(dim, [row.reason for row in rows], "Why there is no stiffness"),
        "curvature": history(dim, [row.curvature for row in rows], "curvature", "Curvature"),
        "moment": history(dim, [row.moment for row in rows], "moment", "Moment at the profile"),
        "neutral_axis": history(
            dim, [row.neutral_axis for row in rows], "length", "Level of the neutral axis"
        ),
        "gauge_profile": words("gauge", owners, "Profile of the gauge"),
        "level": numbers("gauge", np.concatenate([r.levels for r in rows]), "length", "Level"),
        "strain": numbers(("gauge", "key_point"), key_strains, "strain", "Strain"),
    }
    coords = {
        dim: words(dim, list(named), "Profile"),
        "time": test.time_axis(),
        "key_point": test.key_point_axis(),
    }
    return dataset_of(variables, coords, {"table": dim})


def _against_predictions(test: ProcessedTest, profile: str, measured: float) -> xr.Dataset:
    from pipeline.models import conditions_of, predict

    assert test.specimen.section
    conditions = conditions_of(test.specimen, test.response.attrs.get("axial_load"))
    found = predict(test.specimen.section, conditions)
    models = [item for item in found.values() if item.kind == "flexural_stiffness"]
    predicted = np.array([item.value for item in models])
    dim = "model"
    variables = {
        "profile": words((), profile, "Profile under the largest moment"),
        "measured": numbers((), measured, "flexural_stiffness", "Measured EI"),
        "predicted": numbers(dim, predicted, "flexural_stiffness", "Predicted EI"),
        "ratio": numbers(dim, measured / predicted, "ratio", "Measured over predicted"),
        "note": words(dim, [item.note for item in models], "Note"),
    }
    coords = {dim: words(dim, [item.name for item in models], "Model")}
    return dataset_of(variables, coords, {"table": dim})
