"""The cross-section of a specimen, with its measured strengths."""

from functools import lru_cache
from operator import attrgetter
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from pipeline.config.base import Area, Length, LengthOrZero, Settings, Stress, StressOrZero
from pipeline.config.explain import SettingError
from pipeline.config.shapes import SHAPES, SIZE_KEYS, Circle, Shape
from pipeline.errors import InputError
from pipeline.units.kinds import KSI

STEEL_MODULUS = 29_000 * KSI


class Rebar(Settings):
    """Longitudinal bars, evenly spaced on one circle.

    Give each quantity with its unit, as for ``Section``. The attributes are floats in mm and MPa.

    Parameters
    ----------
    count : int
        The number of bars.
    bar_area : area
        The area of one bar.
    radius : length
        The distance from the centre of the section to the centre of a bar.
    fy : stress
        The yield stress of the steel.
    es : stress, default "29000 ksi"
        The modulus of the steel.
    """

    count: Annotated[int, Field(ge=1, le=1000)]
    bar_area: Area
    radius: Length
    fy: Stress
    es: Stress = STEEL_MODULUS

    @property
    def area(self) -> float:
        """The area of all the bars, in mm²."""
        return self.count * self.bar_area


class TubeSize(Settings):
    """The shape and the outside sizes of a tube. The sizes of other shapes are None.

    Give each quantity with its unit, as for ``Section``. The attributes are floats in mm.

    Parameters
    ----------
    shape : {"circular", "rectangular"}, default "circular"
        The shape of the tube.
    diameter : length
        The outside diameter of a circular tube.
    depth : length
        The outside size of a rectangular tube in the plane of bending.
    width : length
        The other outside size of a rectangular tube.
    corner_radius : length, optional
        The outside radius of a rectangular tube's corners. Without it they are square.
    cold_formed : bool, optional
        Whether a rectangular tube is cold-formed. With no ``corner_radius``, the flat width of a
        wall is then B - 3t and not B - 2t.
    thickness : length
        The thickness of the wall.
    """

    shape: Literal["circular", "rectangular"] = "circular"
    if TYPE_CHECKING:
        diameter: float  # Only the models for circles read it, and there it is never None.
    else:
        diameter: Length | None = None
    depth: Length | None = None
    width: Length | None = None
    corner_radius: LengthOrZero | None = None
    cold_formed: bool | None = None
    thickness: Length

    @property
    def outline(self) -> Shape:
        """The outer face of the tube, with its ``depth``, ``width`` and ``area`` in mm and mm²."""
        return _faces(self.shape, self.thickness, _sizes_of(self))[0]

    @property
    def core(self) -> Shape:
        """The inner face of the tube, with its ``depth``, ``width`` and ``area`` in mm and mm²."""
        return _faces(self.shape, self.thickness, _sizes_of(self))[1]

    @property
    def bore(self) -> float:
        """The inside depth of the tube, in mm."""
        return self.core.depth

    @property
    def steel_area(self) -> float:
        """The area of this tube's wall, in mm²."""
        return self.outline.area - self.core.area

    @property
    def steel_inertia(self) -> float:
        """The second moment of this tube's wall about the axis of bending, in mm⁴."""
        return self.outline.inertia - self.core.inertia

    def about_weaker_axis(self) -> Self:
        """Return the tube, turned if need be so that it bends about its weaker axis.

        Returns
        -------
        Self
            The tube itself, or a copy with its depth and width exchanged.
        """
        turned = self.outline.turned()
        if turned.inertia >= self.outline.inertia:
            return self
        return self.model_copy(update={key: getattr(turned, key) for key in turned.keys})

    def circular(self, user: str) -> Self:
        """Return the tube if it is circular, and otherwise raise ``InputError``.

        Parameters
        ----------
        user : str
            What has equations only for circles, such as ``"[connection]"``. The error names it.

        Returns
        -------
        Self
            The tube itself.
        """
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
    """A steel tube, such as the inner tube of a double skin.

    Give each quantity with its unit, as for ``Section``. The attributes are floats in mm and MPa.

    Parameters
    ----------
    shape : {"circular", "rectangular"}, default "circular"
        The shape of the tube.
    diameter : length
        The outside diameter of a circular tube.
    depth : length
        The outside size of a rectangular tube in the plane of bending.
    width : length
        The other outside size of a rectangular tube.
    corner_radius : length, optional
        The outside radius of a rectangular tube's corners. Without it they are square.
    cold_formed : bool, optional
        Whether a rectangular tube is cold-formed. With no ``corner_radius``, the flat width of a
        wall is then B - 3t and not B - 2t.
    thickness : length
        The thickness of the wall.
    fy : stress
        The yield stress of the steel.
    fu : stress, optional
        The tensile strength of the steel.
    es : stress, default "29000 ksi"
        The modulus of the steel.
    """

    fy: Stress
    fu: Stress | None = None
    es: Stress = STEEL_MODULUS


class Section(Tube):
    """A concrete-filled tube. It may have bars, or a hollow inner tube (a double skin).

    Give each quantity with its unit: as text, such as ``"20 in"``, or as a pint quantity. A bare
    number is refused, because 20 could mean inches or millimetres. For numbers in mm and MPa, use
    ``Section.from_base_units``. The attributes are floats in mm and MPa.

    Parameters
    ----------
    shape : {"circular", "rectangular"}, default "circular"
        The shape of the tube.
    diameter : length
        The outside diameter of a circular tube.
    depth : length
        The outside size of a rectangular tube in the plane of bending.
    width : length
        The other outside size of a rectangular tube.
    corner_radius : length, optional
        The outside radius of a rectangular tube's corners. Without it they are square.
    cold_formed : bool, optional
        Whether a rectangular tube is cold-formed. With no ``corner_radius``, the flat width of a
        wall is then B - 3t and not B - 2t.
    thickness : length
        The thickness of the wall.
    fy : stress
        The yield stress of the steel.
    fu : stress, optional
        The tensile strength of the steel.
    es : stress, default "29000 ksi"
        The modulus of the steel.
    fc : stress
        The cylinder strength of the fill. It is zero for a tube with no fill, or with gravel.
    ec : stress, optional
        The measured modulus of the fill. Without it, each model uses the estimate of its source.
    rebar : Rebar or dict, optional
        The longitudinal bars.
    inner_tube : Tube or dict, optional
        The inner tube of a double skin. Both tubes must be circular.

    Raises
    ------
    InputError
        If a value is missing, has no unit or the wrong one, or does not fit with the others.

    Examples
    --------
    >>> from pipeline import Section
    >>> section = Section(diameter="20 in", thickness="0.25 in", fy="50 ksi", fc="6 ksi")
    >>> section.diameter
    508.0
    >>> box = Section.from_base_units(
    ...     shape="rectangular", depth=300, width=200, thickness=10, fy=350, fc=40
    ... )
    >>> box.steel_area
    9600.0
    """

    fc: StressOrZero
    ec: Stress | None = None
    rebar: Rebar | None = None
    inner_tube: Tube | None = None

    @property
    def concrete_area(self) -> float:
        """The area of the fill in mm², net of the bars and of the inner tube with its void."""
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
