"""Finds the bond strength and the slip from push-through tests."""

from collections.abc import Mapping

import numpy as np

from pipeline.analysis.materials.loading import Logs, made_positive, read_channel, stacked_curves
from pipeline.analysis.variables import numbers, words
from pipeline.config.material_tests import PushThrough
from pipeline.errors import InputError
from pipeline.quality.pair import CurveColumn, check_pair
from pipeline.results import Array, Flag, Results, dataset_of


def analyse_push_through(tests: Mapping[str, PushThrough], logs: Logs) -> Results:
    curves = [_bond_curve(name, test, logs) for name, test in tests.items()]
    peaks = np.array([(slip[bond.argmax()], bond.max()) for slip, bond in curves])
    flags = [
        Flag(
            "warning",
            "bond_no_peak",
            f"Push-through test {name!r} ends at its largest force, so the bond may be stronger.",
            "Check that its log is whole.",
        )
        for name, (_, bond) in zip(tests, curves, strict=True)
        if bond.argmax() == len(bond) - 1
    ]
    dim = "test"
    slip, bond = stacked_curves(curves)
    variables = {
        "bond_strength": numbers((), peaks[:, 1].mean(), "stress", "Mean bond strength"),
        "bond_slip": numbers((), peaks[:, 0].mean(), "length", "Mean slip at the peak"),
        "peak_stress": numbers(dim, peaks[:, 1], "stress", "Bond strength"),
        "peak_slip": numbers(dim, peaks[:, 0], "length", "Slip at the peak"),
        "slip": numbers((dim, "sample"), slip, "length", "Slip"),
        "stress": numbers((dim, "sample"), bond, "stress", "Bond stress"),
    }
    group = dataset_of(variables, {dim: words(dim, list(tests), "Test")}, {"table": dim})
    return Results({"push_through": group}, flags)


def _bond_curve(name: str, test: PushThrough, logs: Logs) -> tuple[Array, Array]:
    """Return the slip since the load began, and the bond stress (Sadeghian, Fig. 4)."""
    force = read_channel(test.force, logs, f"push_through.{name}.force")
    slip = read_channel(test.slip, logs, f"push_through.{name}.slip")
    seen = np.isfinite(force + slip)
    force, slip = made_positive(force[seen]), slip[seen]
    if len(force) < 3 or not np.ptp(force) or not np.ptp(slip):
        raise InputError(
            "the force or the slip has too few readings, or never changes",
            place=f"push_through.{name}",
            remedy="Check its columns",
        )
    slip, force = check_pair(CurveColumn(slip, "slip"), CurveColumn(force, "force")).arrays([])
    kept = np.isfinite(force + slip)
    force, slip = force[kept], slip[kept]
    # The machine may travel before it bears on the stub, and that is no slip.
    idle = np.flatnonzero(force[: force.argmax()] <= 0.02 * force.max())
    start = int(idle[-1]) if len(idle) else 0
    force, slip = force[start:], slip[start:]
    quarter = int((force >= force[0] + 0.25 * (force.max() - force[0])).argmax())
    run_back = force[0] * (slip[quarter] - slip[0]) / (force[quarter] - force[0]) if quarter else 0
    return made_positive(slip - slip[0] + run_back), force / test.bonded_area
