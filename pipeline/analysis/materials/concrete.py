"""The gain of concrete strength with age."""


def strength_at_age(strength: float, age: float, wanted_age: float) -> float:
    """Return the strength at ``wanted_age`` of concrete that had ``strength`` at ``age``, both in
    days.

    Fouché Eq. 6-1, f'c(t) = f'c(28) t / (4 + 0.85 t), as a ratio between the two ages.
    """
    return strength * _maturity(wanted_age) / _maturity(age)


def _maturity(days: float) -> float:
    return days / (4 + 0.85 * days)
