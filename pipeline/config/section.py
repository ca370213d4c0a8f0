"""The cross-section of a specimen, with its measured strengths."""

from functools import lru_cache
from operator import attrgetter
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from pipeline.config.base import (
    Area,
    Length,
    LengthOrZero,
    SettingError,
    Settings,
    Stress,
    StressOrZero,
)
from pipeline.config.shapes import SHAPES, SIZE_KEYS, Circle, Shape
from pipeline.errors import InputError
from pipeline.units.kinds import KSI

STEEL_MODULUS = 29_000 * KSI


class Rebar(Settings):
    """Longitudinal bars, evenly spaced on one circle."""

    count: Annotated[int, Field(ge=1, le=1000)]
    bar_area: Area
    radius: Length
    """From the centre of the section to the centre of a bar."""
    fy: Stress
    es: Stress = STEEL_MODULUS

    @property
    def area(self) -> float:
        return self.count * self.bar_area


class TubeSize(Settings):
    """The shape and the outside sizes of a tube. Those of other shapes are None."""

    shape: Literal["circular", "rectangular"] = "circular"
    if TYPE_CHECKING:
        diameter: float  # Only the models for circles read it, and there it is never None.
    else:
        diameter: Length | None = None
    depth: Length | None = None
    """In the plane of bending."""
    width: Length | None = None
    corner_radius: LengthOrZero | None = None
    """Outside; the corners are square without it."""
    cold_formed: bool | None = None
    thickness: Length

    @property
    def outline(self) -> Shape:
        """The outer face of the tube."""
        return _faces(self.shape, self.thickness, _sizes_of(self))[0]

    @property
    def core(self) -> Shape:
        """The inner face of the tube."""
        return _faces(self.shape, self.thickness, _sizes_of(self))[1]

    @property
    def bore(self) -> float:
        return self.core.depth

    @property
    def steel_area(self) -> float:
        return self.outline.area - self.core.area

    @property
    def steel_inertia(self) -> float:
        return self.outline.inertia - self.core.inertia

    def about_weaker_axis(self) -> Self:
        """Itself, turned if need be so that it bends the easier way."""
        turned = self.outline.turned()
        if turned.inertia >= self.outline.inertia:
            return self
        return self.model_copy(update={key: getattr(turned, key) for key in turned.keys})

    def circular(self, user: str) -> Self:
        """Itself, for a ``user`` such as "[connection]" that has equations only for circles."""
        if not isinstance(self.outline, Circle):
            raise InputError(
                f"{user} is only for circular tubes, and this one is {self.shape}",
                place="section.shape",
                remedy=f"Leave {user} out",
            )
        return self

    @model_validator(mode="after")
    def _sizes_fit(self) -> Self:
        shape = SHAPES[self.shape]
        for key in SIZE_KEYS:
            if getattr(self, key) is not None and key not in (*shape.keys, *shape.optional_keys):
                other = next(n for n, s in SHAPES.items() if key in (*s.keys, *s.optional_keys))
                remedy = f'Give {" and ".join(shape.keys)} alone, or set shape = "{other}"'
                raise SettingError(f"a {self.shape} tube has no {key}", remedy, key)
        for key in shape.keys:
            if getattr(self, key) is None:
                raise SettingError("this key is missing", 'Add it, like "20 in"', key)
        least = min(shape.keys, key=lambda key: getattr(self, key))
        for key, what in (("thickness", "the wall"), ("corner_radius", "the corner radius")):
            if 2 * (getattr(self, key) or 0.0) >= getattr(self, least):
                remedy = "Check both and their units"
                raise SettingError(f"{what} is half the {least} or more", remedy, key)
        return self

    @model_serializer(mode="wrap")
    def _without_other_shapes(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A circular tube is written as it was before there were other shapes."""
        unused = {key for key in SIZE_KEYS if getattr(self, key) is None}
        unused |= {"shape"} if self.shape == Circle.name else set()
        return {key: value for key, value in dump(self).items() if key not in unused}


_sizes_of = attrgetter(*SIZE_KEYS)


@lru_cache(maxsize=256)
def _faces(shape: str, wall: float, sizes: tuple[Any, ...]) -> tuple[Shape, Shape]:
    given = {key: size for key, size in zip(SIZE_KEYS, sizes, strict=True) if size is not None}
    outline = SHAPES[shape](**given)
    return outline, outline.inset(wall)


class Tube(TubeSize):
    """A steel tube, circular unless ``shape`` says otherwise."""

    fy: Stress
    fu: Stress | None = None
    es: Stress = STEEL_MODULUS


class Section(Tube):
    """A filled tube, with bars or with a hollow inner tube (a double-skin section).

    ``Section(diameter="20 in", thickness="0.25 in", fy="50 ksi", fc="6 ksi")``; its attributes
    are floats in mm and MPa. With ``shape="rectangular"`` it takes ``depth``, ``width`` and
    perhaps ``corner_radius``.
    """

    fc: StressOrZero
    """Cylinder strength of the fill; zero for a tube with no fill, or with gravel."""
    ec: Stress | None = None
    """Measured modulus of the fill. Without it, each model uses its own source's estimate."""
    rebar: Rebar | None = None
    inner_tube: Tube | None = None

    @property
    def concrete_area(self) -> float:
        """Net of the bars and of all that lies inside the inner tube's outer face."""
        hole = self.inner_tube.outline.area if self.inner_tube else 0.0
        bars = self.rebar.area if self.rebar else 0.0
        return self.core.area - hole - bars

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        remedy = "Check its size and its unit"
        if self.inner_tube and {self.shape, self.inner_tube.shape} != {Circle.name}:
            problem = "the models of a double skin are for two circular tubes"
            raise SettingError(
                problem, "Leave out the inner tube, or all of [section]", "inner_tube"
            )
        room = min(self.core.depth, self.core.width)
        if self.inner_tube and self.inner_tube.diameter >= room:
            raise SettingError("it does not fit in the outer tube", remedy, "inner_tube")
        if self.rebar and (2 * self.rebar.radius >= room or self.concrete_area <= 0):
            raise SettingError("the bars do not fit in the tube", remedy, "rebar")
        return self
