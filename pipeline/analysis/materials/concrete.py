"""The gain of concrete strength with age."""

import numpy as np

from pipeline.analysis.arguments import as_numbers, is_quantity
from pipeline.config.material_tests import DAY
from pipeline.errors import InputError


def strength_at_age(strength: float | str, age: float | str, wanted_age: float | str) -> float:
    """Estimate the strength of concrete at one age from its strength at another.

    Parameters
    ----------
    strength : float, str or pint.Quantity
        The compressive strength at ``age``: a number in MPa, or a quantity such as ``"6 ksi"``.
    age, wanted_age : float, str or pint.Quantity
        The two ages. A number is in days, not in s. A quantity such as ``"28 d"`` may be given.

    Returns
    -------
    float
        The strength at ``wanted_age``, in MPa.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 6-1: f'c(t) = f'c(28) t / (4 + 0.85 t), used here as a ratio
    between the two ages.

    Examples
    --------
    >>> from pipeline.analysis.materials import strength_at_age
    >>> round(strength_at_age("40 MPa", 28, 90), 1)
    44.4
    """
    known: float = as_numbers("strength", strength, "stress")
    return known * _maturity("wanted_age", wanted_age) / _maturity("age", age)


def _maturity(name: str, age: float | str) -> float:
    days: float = as_numbers(name, age, "time") / (DAY if is_quantity(age) else 1)
    if not np.all(days > 0):
        raise InputError(f"{age!r} is not above zero", place=name, remedy="Give an age in days")
    return days / (4 + 0.85 * days)
