"""The table of rigs. Each is defined by a module here, and read by its namesake in ``rigs``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Union, get_args

from pydantic import Field

from pipeline.config.rig.axial import Axial
from pipeline.config.rig.cantilever import Cantilever as Cantilever
from pipeline.config.rig.curve import Curve as Curve
from pipeline.config.rig.definition import Rig as Rig
from pipeline.config.rig.double_curvature import DoubleCurvature
from pipeline.config.rig.four_point import FourPointBending as FourPointBending
from pipeline.config.rig.three_point import ThreePointBending

_TABLE: tuple[type[Rig], ...] = (
    FourPointBending,
    ThreePointBending,
    Cantilever,
    DoubleCurvature,
    Axial,
    Curve,
)
RIGS = {get_args(rig.model_fields["kind"].annotation)[0]: rig for rig in _TABLE}
"""By the ``kind`` that a specimen file gives."""

if TYPE_CHECKING:
    AnyRig = Rig
else:
    AnyRig = Annotated[Union[_TABLE], Field(discriminator="kind")]  # noqa: UP007


def sketch_file(kind: str) -> Path:
    """Return the SVG drawing of a rig, with its lengths and markers named as in a specimen file."""
    return Path(__file__).with_name("sketches") / f"{kind}.svg"


def rig_for_member(member: str | None) -> type[Rig] | None:
    """Return the first rig that holds its specimen as ``Conditions.member`` says."""
    return next((rig for rig in _TABLE if rig.member == member), None)


def rig_for_test(test: str) -> type[Rig] | None:
    """Return the first rig that makes the test that a table of specimens names."""
    return next((rig for rig in _TABLE if rig.test == test), None)
