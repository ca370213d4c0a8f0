"""Predictions for a filled FRP tube cast into a footing."""

import math
from collections.abc import Iterator
from dataclasses import replace

from pipeline.config.connection import FrpEmbedment
from pipeline.errors import InputError
from pipeline.models.embedment import sadeghian
from pipeline.models.prediction import Conditions, Prediction

_SOURCE = "Sadeghian and Fam 2010"
_LONGEST = 1.5
"""X/D of the deepest test; a deeper socket may bend about more than one pivot."""
_VALIDITY = f"lateral load on a long tube, without axial tension; X/D up to {_LONGEST}, as tested"
_MODIFIED = "27 to 29 and 35, with αx1 = ε'co in place of 37"
_NOT_THE_TUBE = "The tube itself may break at a smaller moment."


def frp_predictions(conditions: Conditions) -> list[Prediction]:
    """Return the ``embedment.cfft*`` predictions for a filled FRP tube, which needs no section.

    Parameters
    ----------
    conditions : Conditions
        How the specimen is loaded, with the design tables of its file.

    Returns
    -------
    list of Prediction
        The predictions in N, mm and MPa. There are none without the table [frp_embedment].
    """
    table = conditions.design.frp_embedment if conditions.design else None
    if table is None:
        return []
    tau = table.bond_strength
    if tau is None:
        raise InputError(
            "the bond strength is left to push-through tests, and none has given it",
            place="frp_embedment.bond_strength",
            remedy='Give it, like "0.71 MPa", or describe the tests under [push_through] and '
            "run 'cftlab process'",
        )
    axial_load = conditions.axial_load if table.axial_load is None else table.axial_load
    modified, left_out = _modified(table, tau, table.height or conditions.shear_span, axial_load)
    first, *others = _closed_forms(table, tau)
    closed = [_noted(first, left_out), *others]
    if axial_load < 0:
        closed = [_noted(p, "Axial tension is not covered.", in_range=False) for p in closed]
    elif axial_load > 0:
        closed = [_noted(p, "Leaves out the axial compression.") for p in closed]
    return closed + modified


def _closed_forms(table: FrpEmbedment, tau: float) -> Iterator[Prediction]:
    d, fc = table.diameter, table.fc
    x = table.embedment or 0.0
    if table.moment is not None:
        bonded = sadeghian.embedment_length(table.moment, d, fc, tau)
        unbonded = sadeghian.unbonded_embedment_length(table.moment, d, fc)
        yield _made("", bonded, "length", "43", bonded / d)
        yield _made("-no-bond", unbonded, "length", "44", unbonded / d)
        x = x or bonded
    if table.embedment is not None:
        for name, moment, equation in (
            ("-moment", sadeghian.moment_capacity(x, d, fc, tau), "42"),
            ("-no-bond-moment", sadeghian.unbonded_moment_capacity(x, d, fc), "44, inverted"),
        ):
            yield _noted(_made(name, moment, "moment", equation, x / d), _NOT_THE_TUBE)
    yield _made("-bearing-force", sadeghian.simple_bearing_force(x, d, fc), "force", "38", x / d)
    yield _made("-bond-force", sadeghian.simple_bond_force(x, d, tau), "force", "39", x / d)
    yield _made("-bond-moment", sadeghian.simple_bond_moment(x, d, tau), "moment", "40", x / d)


def _modified(
    table: FrpEmbedment, tau: float, height: float | None, axial_load: float
) -> tuple[list[Prediction], str]:
    """Return the modified general model's predictions, and why any are left out."""
    from pipeline.models.embedment import sadeghian_general as general

    if table.bond_slip is None or height is None:
        missing = "bond_slip" if table.bond_slip is None else "height"
        return [], f"The modified general model is left out: it needs frp_embedment.{missing}."
    d = table.diameter
    ec = table.ec or 4700 * math.sqrt(table.fc)
    joint = general.Joint(
        d, table.fc, ec, tau, table.bond_slip, height, axial_load, table.peak_strain, table.poisson
    )
    found, state, left_out = [], None, ""
    for name, kind, given, solve in (
        ("-modified", "length", table.moment, general.modified_state_at_moment),
        ("-modified-moment", "moment", table.embedment, general.modified_state_at_embedment),
    ):
        if given is None:
            continue
        try:
            state = solve(given, joint)
        except general.NoSolutionError as error:
            left_out = f"embedment.cfft{name} is left out: {error.problem}."
            continue
        value = state.embedment if kind == "length" else state.moment
        made = _made(name, value, kind, _MODIFIED, state.embedment / d)
        crushed = (
            "The end bearing's strength took the place of Eq. 35." if state.end_crushes else ""
        )
        found.append(_noted(made, f"Not the printed model, which has no root. {crushed}"))
    if state is not None:
        ratio = state.embedment / d
        parts = ("front-bearing", "back-bearing", "end-bearing", "bond")
        for part, force in zip(parts, state.forces, strict=True):
            found.append(_made(f"-modified-{part}-force", force, "force", _MODIFIED, ratio))
        found.append(_made("-modified-slip", state.slip, "length", _MODIFIED, ratio))
    return found, left_out


def _made(suffix: str, value: float, kind: str, equation: str, depth_ratio: float) -> Prediction:
    made = Prediction(f"embedment.cfft{suffix}", value, kind, _SOURCE, equation, _VALIDITY)
    if round(depth_ratio, 1) <= _LONGEST:
        return made
    return _noted(made, f"X/D is {depth_ratio:.2f}, beyond the tests.", in_range=False)


def _noted(prediction: Prediction, note: str, in_range: bool = True) -> Prediction:
    return replace(
        prediction,
        note=f"{prediction.note} {note}".strip(),
        in_range=prediction.in_range and in_range,
    )
