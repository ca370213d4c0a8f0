"""The three shear expressions proposed by Maki (2015), section 5.6.2. Forces are in N.

``vd_m`` is VD/M: the diameter over the shear span, centre to centre. ``tail_length`` is how far
the tube runs on past its support, in mm; None is a long tail or a closed end. √f'c and the
constants 5000 and 2500 are in psi. Ac is the whole core, bars included: the source does not say,
but only that reading gives its reinforced rows of Tables 5.14 to 5.16 to the printed digit.
"""

from typing import Literal, NamedTuple

from pipeline.config.section import Section
from pipeline.errors import InputError, did_you_mean
from pipeline.models._numerics import PSI, ramp, root_psi
from pipeline.models.aisc.shear import tube_shear
from pipeline.models.properties import bar_area, core_area

Expression = Literal["5.1", "5.2", "5.3"]
COEFFICIENTS: dict[Expression, tuple[float, float]] = {
    "5.1": (2.0, 10.0),
    "5.2": (1.7, 8.0),
    "5.3": (1.7, 8.0),
}
"""Maki's α and β."""


class ShearTerms(NamedTuple):
    """The terms of Vn = α ``steel`` + β ``concrete`` + ``reinforcement``.

    The strength is linear in α and β, so that they can be fitted again.

    Attributes
    ----------
    steel : float
        The part that α multiplies, in N.
    concrete : float
        The part that β multiplies, in N.
    reinforcement : float
        The part of Vc that grows with ρ and that neither coefficient multiplies, in N.
    """

    steel: float
    concrete: float
    reinforcement: float

    def strength(self, alpha: float, beta: float) -> float:
        """Return the shear strength for given coefficients.

        Parameters
        ----------
        alpha, beta : float
            The coefficients α on the steel and β on the concrete.

        Returns
        -------
        float
            Vn in N.
        """
        return alpha * self.steel + beta * self.concrete + self.reinforcement


def tail_factor(section: Section, tail_length: float | None) -> float:
    """Return the factor on the concrete's shear for a short tail.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    tail_length : float or None
        How far the tube runs on past its support, in mm. None is a long tail or a closed end.

    Returns
    -------
    float
        λ, which is 0.85 if the tail is shorter than 2D, and otherwise 1.

    References
    ----------
    Maki (2015), Eq. 5.1d.
    """
    short = tail_length is not None and tail_length < 2 * section.diameter * (1 - 1e-9)
    return 0.85 if short else 1.0


def interaction_factor(section: Section, vd_m: float) -> float:
    """Return the factor on the whole strength for the interaction with moment.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    vd_m : float
        VD/M, which is the diameter over the shear span from centre to centre.

    Returns
    -------
    float
        p, from 0.8 to 1.

    References
    ----------
    Maki (2015), Eq. 5.1e, or Eq. 5.1f with bars.
    """
    return ramp(vd_m, (1.25 if section.rebar else 1.55, 0.8), (1.75, 1.0))


def steel_factor(section: Section, vd_m: float) -> float:
    """Return the factor on the tube's strength for a short span.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    vd_m : float
        VD/M, which is the diameter over the shear span from centre to centre.

    Returns
    -------
    float
        q, from 1 to 1.25.

    References
    ----------
    Maki (2015), Eq. 5.2c, or Eq. 5.2d with bars.
    """
    low, high = (1.35, 1.65) if section.rebar else (1.5, 2.0)
    return ramp(vd_m, (low, 1.0), (high, 1.25))


def shear_terms(
    expression: Expression, section: Section, vd_m: float, tail_length: float | None = None
) -> ShearTerms:
    """Return the terms of a shear expression, with all their factors except α and β.

    Parameters
    ----------
    expression : {"5.1", "5.2", "5.3"}
        The number of Maki's expression.
    section : Section
        The cross-section and its strengths.
    vd_m : float
        VD/M, which is the diameter over the shear span from centre to centre.
    tail_length : float, optional
        How far the tube runs on past its support, in mm. None is a long tail or a closed end.

    Returns
    -------
    ShearTerms
        The three terms, in N.

    References
    ----------
    Maki (2015), Eq. 5.1, 5.2 and 5.3.
    """
    area = core_area(section)
    steel = tube_shear(section)
    concrete = tail_factor(section, tail_length) * root_psi(section.fc) * area
    rho_int = bar_area(section) / area
    if expression == "5.1":
        p = interaction_factor(section, vd_m)
        return ShearTerms(p * steel, p * concrete, p * 5000 * PSI * rho_int * area)
    if expression == "5.2":
        bars = 2500 * PSI * rho_int * min(max(vd_m, 1.35), 1.65) * area
        return ShearTerms(steel_factor(section, vd_m) * steel, concrete, bars)
    if expression == "5.3":
        rho_total = (section.steel_area + bar_area(section)) / area
        return ShearTerms(steel, concrete, 2500 * PSI * rho_total * min(vd_m, 2.0) * area)
    raise InputError(
        f"{expression!r} is not one of Maki's expressions",
        remedy=did_you_mean(expression, COEFFICIENTS),
    )


def shear_strength(
    expression: Expression, section: Section, vd_m: float, tail_length: float | None = None
) -> float:
    """Return the shear strength with Maki's own α and β.

    Parameters
    ----------
    expression : {"5.1", "5.2", "5.3"}
        The number of Maki's expression.
    section : Section
        The cross-section and its strengths.
    vd_m : float
        VD/M, which is the diameter over the shear span from centre to centre.
    tail_length : float, optional
        How far the tube runs on past its support, in mm. None is a long tail or a closed end.

    Returns
    -------
    float
        Vn in N.

    References
    ----------
    Maki (2015), Eq. 5.1, 5.2 and 5.3.
    """
    terms = shear_terms(expression, section, vd_m, tail_length)
    return terms.strength(*COEFFICIENTS[expression])
