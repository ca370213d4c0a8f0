"""The plastic and fibre moments against an independent tool: ``pip install ".[crosscheck]"``."""

import math

import numpy as np
import pytest

from pipeline.models import Conditions, predict
from pipeline.models.fibre import concrete_peak, limit_plane
from tests.support.slices import random_section, sides

pytest.importorskip("concreteproperties", reason="the extra 'crosscheck' is not installed")
from concreteproperties import stress_strain_profile as laws
from concreteproperties.concrete_section import ConcreteSection
from concreteproperties.material import Concrete, Steel
from sectionproperties.pre.geometry import Geometry
from shapely import Point, box

pytestmark = pytest.mark.filterwarnings("ignore")
CASES = [
    (kind, seed)
    for kind in ("circular", "square corners", "round corners", "double skin")
    for seed in range(3)
]


def face(tube, inset=0.0):
    depth, width, radius = sides(tube)
    if tube.shape == "circular":
        return Point(0, 0).buffer(radius - inset, 32)
    radius = max(radius - inset, 0.0)
    x, y = width / 2 - inset - radius, depth / 2 - inset - radius
    return box(-x, -y, x, y).buffer(radius, 8)


def their_moment(section, load, concrete_law, steel_law):
    fill = Concrete("fill", 0, laws.ConcreteLinear(3e4), "grey", concrete_law, 0)
    inner, core = section.inner_tube, face(section, section.thickness)
    parts = Geometry(core - face(inner) if inner else core, fill)
    for tube in filter(None, (section, inner)):
        wall = face(tube) - face(tube, tube.thickness)
        parts += Geometry(wall, Steel("tube", 0, steel_law(tube.fy), "black"))
    return ConcreteSection(parts, moment_centroid=(0, 0)).ultimate_bending_capacity(n=load).m_x


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_plastic_moments(kind, seed):
    section = random_section(kind, seed, slenderness=(15, 29))
    load = 0.2 * seed * predict(section)["axial.squash"].value
    share = {"circular": 0.95, "double skin": 1.0}.get(kind, 0.85)
    block = laws.RectangularStressBlock(section.fc, share, 0.9999, 0.003)
    theirs = their_moment(section, load, block, lambda fy: laws.SteelElasticPlastic(fy, 2e9, 1))
    name = {"circular": "aisc-2022", "double skin": "cfdst-annulus"}.get(kind, "psdm")
    ours = predict(section, Conditions(axial_load=load))[f"moment.{name}"].value
    assert ours == pytest.approx(theirs, rel=0.002)


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_fibres_at_a_concrete_strain_of_0_003(kind, seed):
    section = random_section(kind, seed)
    load = 0.2 * seed * predict(section)["axial.squash"].value
    # The tool holds its limit at the outer face of the tube, so it is given the strain there.
    outer = 0.003 + limit_plane(section, "concrete", load).curvature * section.thickness
    (peak, at_peak), strains = concrete_peak(section), np.linspace(0, outer, 25)
    power = 4733 * math.sqrt(section.fc) * at_peak / peak
    stresses = peak * (1 - (1 - (strains / at_peak).clip(0, 1)) ** power)
    curve = laws.ConcreteUltimateProfile([-1.0, *strains], [0.0, *stresses], section.fc)
    theirs = their_moment(
        section, load, curve, lambda fy: laws.SteelHardening(fy, 2e5, 1, fy + 2e3 - fy / 100)
    )
    ours = predict(section, Conditions(axial_load=load))["moment.fibre-concrete"].value
    assert ours == pytest.approx(theirs, rel=0.003)
