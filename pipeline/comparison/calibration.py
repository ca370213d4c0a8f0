"""Refits α and β of Maki's shear expressions to chosen tests."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.comparison.frame import check_table, specimen_of
from pipeline.errors import InputError, did_you_mean
from pipeline.models import MAKI_COEFFICIENTS, maki_terms
from pipeline.results import Array

EXPRESSIONS = {f"shear.maki-{number}": number for number in MAKI_COEFFICIENTS}
_FEWEST_TESTS = 4
_RESAMPLES = 2000
# 1 - r² between the two terms, below which the tests cannot tell their shares apart.
_INSEPARABLE = 1e-8


@dataclass(frozen=True)
class Coefficient:
    """One fitted coefficient of a shear expression.

    Attributes
    ----------
    published : float
        The value that Maki (2015) gives.
    value : float
        The fitted value.
    low, high : float
        The ends of the 95% percentile interval of a bootstrap over the specimens.
    """

    published: float
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Scatter:
    """The scatter of test over predicted.

    Attributes
    ----------
    count : int
        The number of specimens.
    mean : float
        The mean ratio.
    cov : float or None
        The coefficient of variation, or None for one specimen.
    rms_error : float
        The root mean square of (predicted - test) / test, which the fit minimises.
    """

    count: int
    mean: float
    cov: float | None
    rms_error: float


@dataclass(frozen=True)
class ShearFit:
    """The result of ``fit_shear``.

    Attributes
    ----------
    prediction : str
        The name of the expression that was fitted.
    alpha, beta : Coefficient
        The coefficients α on the steel and β on the concrete.
    published, fitted : Scatter
        The scatter with the published coefficients, and with the fitted ones.
    held_out : Scatter or None
        The scatter when each programme is predicted by a fit to the others. It is None unless every
        programme can be left out.
    programmes : dict of str to Scatter
        That scatter for each programme that can be left out.
    specimens : list of str
        The ids of the specimens that were used.
    seed : int
        The seed of the bootstrap.
    notes : list of str
        What a reader should know before trusting the fit.
    """

    prediction: str
    alpha: Coefficient
    beta: Coefficient
    published: Scatter
    fitted: Scatter
    held_out: Scatter | None
    programmes: dict[str, Scatter]
    specimens: list[str]
    seed: int
    notes: list[str]


def expression_name(typed: str) -> str:
    """Return the prediction's full name for a short one such as ``5.1`` or ``maki-5.1``."""
    for name, number in EXPRESSIONS.items():
        if str(typed).strip().lower() in (name, number, f"maki-{number}"):
            return name
    raise InputError(f"{typed!r} has no α and β to fit", remedy=did_you_mean(typed, EXPRESSIONS))


def fit_shear(ratios: pd.DataFrame, prediction: str, *, seed: int = 0) -> ShearFit:
    """Fit α and β of one of Maki's shear expressions to tests.

    The fit is by least squares on the relative error, so that small tests weigh as much as large
    ones. Specimens whose shear is only a lower bound are left out.

    Parameters
    ----------
    ratios : pandas.DataFrame
        The ``ratios`` that ``compare`` gives for the chosen specimens.
    prediction : str
        The expression, such as ``"shear.maki-5.1"`` or just ``"5.1"``.
    seed : int, default 0
        The seed of the bootstrap.

    Returns
    -------
    ShearFit
        The coefficients, their intervals and the scatter that they leave.

    References
    ----------
    Maki (2015), Eq. 5.1, 5.2 and 5.3.
    """
    check_table("ratios", ratios, ("prediction", "basis"), "the attribute ratios of compare(...)")
    name = expression_name(prediction)
    offered = ratios[ratios["prediction"] == name]
    rows = offered[offered["basis"] != "lower bound"]
    if len(rows) < _FEWEST_TESTS:
        raise InputError(
            f"{len(rows)} of the chosen specimens may have failed in shear, too few to fit {name}",
            remedy=f"Choose at least {_FEWEST_TESTS}",
        )
    terms = _shares_of_the_test(rows, name)
    best = _solve(terms)
    if np.isnan(best).any():
        raise InputError(
            "steel and concrete have the same shares in all the chosen specimens, so α and β "
            "cannot be told apart",
            remedy="Add specimens with other walls or strengths",
        )
    generator = np.random.default_rng(seed)
    resamples = (generator.integers(len(terms), size=len(terms)) for _ in range(_RESAMPLES))
    lows, highs = np.nanpercentile([_solve(terms[picks]) for picks in resamples], [2.5, 97.5], 0)
    published = np.array(MAKI_COEFFICIENTS[EXPRESSIONS[name]])
    alpha, beta = (
        Coefficient(*map(float, four)) for four in zip(published, best, lows, highs, strict=True)
    )
    programmes = rows["programme"].fillna("").replace("", "not given").to_numpy(dtype=str)
    unseen = _held_out(terms, programmes)
    each = {p: unseen[programmes == p] for p in dict.fromkeys(programmes.tolist())}
    return ShearFit(
        prediction=name,
        alpha=alpha,
        beta=beta,
        published=_scatter(_predicted(terms, published)),
        fitted=_scatter(_predicted(terms, best)),
        held_out=_scatter(unseen) if np.isfinite(unseen).all() else None,
        programmes={p: _scatter(part) for p, part in each.items() if np.isfinite(part).all()},
        specimens=rows["specimen"].tolist(),
        seed=seed,
        notes=_notes(offered, rows, best, unseen),
    )


def _shares_of_the_test(rows: pd.DataFrame, name: str) -> Array:
    """Return each specimen's steel, concrete and fixed terms, over its measured shear."""
    specimens = (specimen_of(row) for row in rows.to_dict("records"))
    terms = [maki_terms(EXPRESSIONS[name], *specimen) for specimen in specimens]
    shares: Array = np.array(terms, dtype=float) / rows[["measured"]].to_numpy(dtype=float)
    return shares


def _solve(terms: Array) -> Array:
    """Return α and β, which are NaN where the specimens do not determine both."""
    free = terms[:, :2]
    normal = free.T @ free
    if np.linalg.det(normal) <= _INSEPARABLE * normal[0, 0] * normal[1, 1]:
        return np.full(2, np.nan)
    return np.asarray(np.linalg.solve(normal, free.T @ (1 - terms[:, 2])), dtype=float)


def _predicted(terms: Array, coefficients: Array) -> Array:
    """Return the ratio of predicted to test for each specimen."""
    predicted: Array = terms[:, :2] @ coefficients + terms[:, 2]
    return predicted


def _held_out(terms: Array, programmes: NDArray[np.str_]) -> Array:
    predicted: Array = np.full(len(terms), np.nan)
    for programme in set(programmes):
        own = programmes == programme
        if (~own).sum() >= _FEWEST_TESTS:
            predicted[own] = _predicted(terms[own], _solve(terms[~own]))
    return predicted


def _scatter(predicted: Array) -> Scatter:
    ratios = 1 / predicted
    cov = float(ratios.std(ddof=1) / ratios.mean()) if len(ratios) > 1 else None
    error = float(np.sqrt(np.mean((predicted - 1) ** 2)))
    return Scatter(len(ratios), float(ratios.mean()), cov, error)


def _notes(offered: pd.DataFrame, rows: pd.DataFrame, best: Array, unseen: Array) -> list[str]:
    counts = {
        "left out, since their shear is only a lower bound": len(offered) - len(rows),
        "with no failure mode, taken as shear failures": (rows["basis"] == "mode unknown").sum(),
        "outside the range of the published expression": (rows["in_range"] == 0).sum(),
    }
    notes = [f"Specimens {what}: {count}." for what, count in counts.items() if count]
    if np.isnan(unseen).any():
        notes.append("No leave-one-programme-out error: it needs enough tests in other programmes.")
    if (best < 0).any():
        notes.append("A coefficient is negative: the expression's form does not suit these tests.")
    return notes
