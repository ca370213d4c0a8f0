"""Each rig owns its mechanics, and they agree with beam theory."""

import ast
import math
from pathlib import Path
from typing import Literal

import numpy as np
import pytest

from pipeline import Section
from pipeline.config.rig import RIGS, Cantilever, Rig
from pipeline.config.roles import ROLES
from pipeline.config.specimen import Specimen
from pipeline.models import backbone_curve, conditions_of, reference_stiffness

REPOSITORY = Path(__file__).resolve().parents[2]
OWNERS = ("pipeline/config/rig/", "pipeline/rigs/")
# These name the ends of a struck column, or a printed table, and not a rig.
OTHER_MEANINGS = ("pipeline/config/dynamic.py", "pipeline/models/blast/", "comparison/validation/")
EI, LENGTH, NODES = 3e13, 3000.0, 31
SECTION = Section(diameter="300 mm", thickness="6 mm", fy="350 MPa", fc="40 MPa")

# The keys of [rig]; the degrees of freedom that are held, as (node, 0 to move or 1 to turn); the
# loads that make a unit shear; and the node whose deflection is the displacement.
CANTILEVER = ({"height": "3 m"}, [(0, 0), (0, 1)], {30: 1}, 30)
FRAMES = {
    "cantilever": CANTILEVER,
    "curve": CANTILEVER,
    "four-point-bending": (
        {"shear_span": "0.8 m", "cradle_width": "0.1 m", "load_spacing": "1.2 m"},
        [(0, 0), (30, 0)],
        {9: 1, 21: 1},
        15,
    ),
    "three-point-bending": ({"span": "3 m"}, [(0, 0), (30, 0)], {15: 2}, 15),
    "double-curvature": ({"height": "3 m"}, [(0, 0), (0, 1), (30, 1)], {30: 1}, 30),
}


def solve(kind, axial_load=0.0):
    """Deflections and moments at the nodes, by cubic beam elements with geometric stiffness."""
    _, held, loads, _ = FRAMES[kind]
    h = LENGTH / (NODES - 1)
    scale = np.outer([1, h, 1, h], [1, h, 1, h])
    bending = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]] * scale * EI / h**3
    leaning = [[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]] * scale / 30 / h
    stiffness, force = np.zeros((2 * NODES, 2 * NODES)), np.zeros(2 * NODES)
    elements = [slice(2 * node, 2 * node + 4) for node in range(NODES - 1)]
    for own in elements:
        stiffness[own, own] += bending - axial_load * leaning
    force[[2 * node for node in loads]] = list(loads.values())
    free = np.setdiff1d(np.arange(2 * NODES), [2 * node + way for node, way in held])
    moved = np.zeros(2 * NODES)
    moved[free] = np.linalg.solve(stiffness[np.ix_(free, free)], force[free])
    return moved[::2], np.array([(bending @ moved[own])[1] for own in elements])


def rig_of(kind):
    return RIGS[kind](kind=kind, **FRAMES[kind][0])


def test_every_rig_has_a_frame_here():
    assert set(FRAMES) | {"axial"} == set(RIGS)


def test_a_column_in_compression_has_no_shear_span_and_no_ei_from_its_stiffness():
    rig = RIGS["axial"](kind="axial", length="3 m")
    assert (rig.statics().shear_span, rig.flexural_stiffness(1e6, 0.0)) == (None, None)
    assert rig.length_factor * rig.statics().length == 3000


@pytest.mark.parametrize("kind", FRAMES)
def test_ei_comes_back_from_the_stiffness(kind):
    deflection = solve(kind)[0][FRAMES[kind][3]]
    assert rig_of(kind).flexural_stiffness(1 / deflection, 0.0) == pytest.approx(EI, rel=1e-6)


@pytest.mark.parametrize("kind", ["cantilever", "double-curvature"])
def test_ei_and_the_buckling_length_hold_under_axial_load(kind):
    rig = rig_of(kind)
    euler = math.pi**2 * EI / (rig.length_factor * rig.statics().length) ** 2
    tip = [solve(kind, share * euler)[0][-1] for share in (0.3, 0.99, 1.01)]
    assert rig.flexural_stiffness(1 / tip[0], 0.3 * euler) == pytest.approx(EI, rel=0.002)
    assert tip[1] > 0 > tip[2]


@pytest.mark.parametrize("kind", FRAMES)
def test_the_shear_span_and_the_moment_along_the_member(kind):
    rig, moments = rig_of(kind), solve(kind)[1]
    step = LENGTH / (NODES - 1)
    largest = moments[round(rig.critical_position() / step)]
    assert abs(largest) == pytest.approx(np.abs(moments).max())
    assert rig.statics().shear_span == pytest.approx(abs(largest))
    shares = [rig.moment_share(node * step) for node in range(1, NODES - 1)]
    np.testing.assert_allclose(np.nan_to_num(shares), moments[1:] / largest, atol=1e-6)
    assert math.isnan(rig.moment_share(-step))


@pytest.mark.parametrize("kind", FRAMES)
def test_the_predicted_backbone_starts_at_the_frame_s_stiffness(kind):
    curve = backbone_curve(SECTION, conditions_of(Specimen(rig=rig_of(kind))))
    deflections, moments = solve(kind)
    slope = np.abs(moments).max() / deflections[FRAMES[kind][3]] * reference_stiffness(SECTION) / EI
    assert curve["moment"][1] / curve["displacement"][1] == pytest.approx(slope, rel=1e-4)


@pytest.mark.parametrize("parent", [Rig, Cantilever])
def test_a_rig_inherits_no_mechanics(parent):
    with pytest.raises(TypeError, match=r"flexural_stiffness.*length_factor.*roles.*statics"):

        class Portal(parent):
            kind: Literal["portal"]


def test_a_role_is_of_one_kind_in_every_rig():
    roles = {(role.name, role.kind) for roles in ROLES.values() for role in roles.every}
    assert len(roles) == len(dict(roles))


def asks_for_a_kind(source):
    """The lines that name a rig's class, or that test or look up something by a rig's kind."""
    classes = {rig.__name__ for rig in RIGS.values()}
    words = {word for kind, rig in RIGS.items() for word in (kind, rig.member, rig.test)}
    words -= {"axial", "curve", "column"}  # these are everyday words too

    def is_kind(node):
        if isinstance(node, ast.Attribute):
            return node.attr == "kind" and ast.unparse(node.value).endswith("rig")
        return isinstance(node, ast.Constant) and node.value in words

    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and ".rig" in (node.module or ""):
            asked = any(alias.name in classes for alias in node.names)
        elif isinstance(node, ast.Compare | ast.Match | ast.MatchValue | ast.Subscript | ast.Dict):
            asked = any(map(is_kind, ast.iter_child_nodes(node)))
        else:
            asked = False
        if asked:
            yield node.lineno


@pytest.mark.parametrize(
    "source",
    [
        "from pipeline.config.rig import Cantilever",
        "specimen.rig.kind in kinds",
        "TABLE[rig.kind]",
        "given.member == 'beam'",
        "{'cantilever': 2.0}",
    ],
)
def test_the_search_finds_each_way_of_asking(source):
    assert list(asks_for_a_kind(source)) == [1]


def test_no_other_code_asks_for_a_rig_s_kind():
    files = [file for top in ("pipeline", "flows") for file in (REPOSITORY / top).rglob("*.py")]
    found = [
        f"{file.relative_to(REPOSITORY)}:{line}"
        for file in files
        if not any(part in file.as_posix() for part in (*OWNERS, *OTHER_MEANINGS))
        for line in asks_for_a_kind(file.read_text("utf-8"))
    ]
    assert found == []
