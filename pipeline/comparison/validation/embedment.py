"""The connection models against Roeder Table 2.2 and the figures that Sadeghian states."""

from pipeline.comparison.validation.check import Check, Value
from pipeline.models.embedment import roeder, sadeghian

# Roeder Table 2.2: specimen, l_e/D, F_u and f_c in MPa, and whether the tube pulled out.
# Specimens 7 and 8 were punching tests.
_LATERAL_TESTS = (
    (1, 0.6, 605, 76, True),
    (2, 0.6, 605, 76, True),
    (3, 0.9, 605, 69, False),
    (4, 0.6, 605, 69, True),
    (5, 0.9, 605, 78, False),
    (6, 0.75, 605, 82, False),
    (9, 0.9, 605, 69, False),
    (10, 0.9, 605, 67, False),
    (11, 0.9, 605, 64, False),
    (12, 0.9, 605, 69, False),
    (13, 0.8, 417, 60, False),
    (14, 0.775, 417, 65, False),
    (15, 0.775, 540, 54, False),
    (16, 0.8, 540, 60, False),
    (17, 0.7, 540, 68, False),
    (18, 0.6, 540, 70, False),
)
_PUNCHING_TESTS = ((7, 64, 3413e3), (8, 65, 3044e3))
_DIAMETER, _WALL = 508.0, 6.35
"""These are the sizes of Roeder's Table 2.1 for this series.

Only their ratio matters to pull-out.
"""
_CONSERVATIVE = "the tube tore with less embedment than Eq. 14 asks for, which is on the safe side"
_TORE_THOUGH_SHORT = (6, 15, 17, 18)


def checks() -> list[Check]:
    return [_pullout(), _punching(), _critical_embedment()]


def _pullout() -> Check:
    ring = roeder.ring_diameter(_DIAMETER, _WALL)
    values = [
        Value(
            f"Specimen {number}",
            float(pulled_out),
            float(ratio * _DIAMETER < roeder.embedment_length(_DIAMETER, _WALL, ring, fu, fc)),
            _CONSERVATIVE if number in _TORE_THOUGH_SHORT else "",
        )
        for number, ratio, fu, fc, pulled_out in _LATERAL_TESTS
    ]
    return Check("Roeder Table 2.2", "pulls out by Eq. 14 (1 yes, 0 no)", values, 0, absolute=True)


def _punching() -> Check:
    built = 0.75 * _DIAMETER + 225
    values = [
        Value(f"Specimen {number}", 1.0, float(built < roeder.punching_depth(_DIAMETER, load, fc)))
        for number, fc, load in _PUNCHING_TESTS
    ]
    return Check("Roeder Table 2.2", "punches by Eq. 15b (1 yes, 0 no)", values, 0, absolute=True)


def _critical_embedment() -> Check:
    ratio = sadeghian.embedment_length(28.5e6, 219, 41, 0.71) / 219
    values = [Value("219 mm tube at 28.5 kN·m", 0.70, ratio)]
    return Check("Sadeghian Eq. 43", "critical X/D", values, 0.005, absolute=True)
