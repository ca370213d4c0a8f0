"""The tables [channels] and [markers]: which sensor plays which part in a rig.

Their keys are the roles that the rigs define. No name is both a channel's role and a marker's.
"""

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, create_model, model_validator

from pipeline.config.base import NameOrNumber, Settings, as_list
from pipeline.config.channel import AngleChannel, ForceChannel, LengthChannel, StrainChannel
from pipeline.config.explain import SettingError
from pipeline.config.rig import RIGS, Rig
from pipeline.config.rig.role import MARKER
from pipeline.errors import did_you_mean

Axis = Literal["+x", "-x", "+y", "-y", "+z", "-z"]
MarkerRole = Annotated[tuple[NameOrNumber, ...], BeforeValidator(as_list)]
"""A marker, then any stand-ins for the times that it is hidden."""

ROLES = {kind: rig.roles for kind, rig in RIGS.items()}
"""By kind of rig."""
_GAUGES = ("yield_strain", "bar_strain")
_FIELDS: dict[str, tuple[Any, Any]] = {
    MARKER: (MarkerRole, ()),
    **{each.kind: (each | None, None) for each in (ForceChannel, LengthChannel, AngleChannel)},
}


class _Force(Settings):
    force: ForceChannel
    axial_force: ForceChannel | None = None


class _Camera(Settings):
    log: str
    """The camera's log."""
    along: Axis | None = None
    """The camera's axis that points along the rig. Give both this and ``up``, or neither."""
    up: Axis | None = None
    """The camera's axis that points upward. By default, both axes are found from the markers."""
    unit: str | None = None
    """The unit of the coordinates, if the log gives none. The default is mm."""


def _with_roles(base: type[Settings], markers: bool) -> type[Settings]:
    fields: dict[str, Any] = {
        role.name: _FIELDS[role.kind]
        for roles in ROLES.values()
        for role in roles.every
        if (role.kind == MARKER) == markers and role.name not in base.model_fields
    }
    return create_model(base.__name__, __base__=base, **fields)


if not TYPE_CHECKING:
    _Force, _Camera = _with_roles(_Force, markers=False), _with_roles(_Camera, markers=True)


class Channels(_Force):
    yield_strain: Annotated[tuple[StrainChannel, ...], BeforeValidator(as_list)] = ()
    """Gauges on the tube, for the point of first yield."""
    bar_strain: Annotated[tuple[StrainChannel, ...], BeforeValidator(as_list)] = ()
    """Gauges on the reinforcing bars, for their first yield."""


class Markers(_Camera):
    def roles(self) -> dict[str, tuple[int | str, ...]]:
        """The roles that the file fills."""
        return {name: value for name, value in self if isinstance(value, tuple) and value}

    @model_validator(mode="after")
    def _are_distinct(self) -> Self:
        if (self.along is None) != (self.up is None):
            remedy = "Give both along and up, or neither to have them found"
            raise SettingError("this key is missing", remedy, "up" if self.along else "along")
        if self.along and self.up and self.along[1] == self.up[1]:
            raise SettingError(
                f"'along' is the camera's {self.up[1]} axis too", "Name two different axes", "up"
            )
        roles = self.roles()
        for one, other in (pair for each in ROLES.values() for pair in each.apart):
            if one in roles and other in roles and roles[one][0] == roles[other][0]:
                raise SettingError(
                    f"marker {roles[one][0]!r} is also {one}, and the movement between the two is "
                    "what is measured",
                    "Name another marker, or leave the role out",
                    other,
                )
        return self


def filled_roles(channels: Channels, markers: Markers | None) -> list[str]:
    """Return the roles, of channels and then of markers, that the specimen file fills."""
    return [name for name, value in channels if value] + list(markers.roles() if markers else ())


def check_roles(rig: Rig, channels: Channels, markers: Markers | None) -> None:
    """Raise ``SettingError`` for a role that this rig does not have, or one that it needs."""
    displacements, filled = rig.roles.displacements, filled_roles(channels, markers)
    known = (*displacements, *rig.roles.others, *_GAUGES)
    for role in filled:
        if role not in known:
            free = [name for name in known if _table(name) == _table(role) and name not in filled]
            remedy = (
                f"Check the rig's kind. {did_you_mean(role, free) if free else 'Or leave it out'}"
            )
            rig_name = re.sub("^a (?=[aeiou])", "an ", f"a {rig.kind} rig")
            raise SettingError(f"{rig_name} has no such role", remedy, _table(role), role)
    if not set(displacements) & set(filled):
        choices = ", or ".join(f"{role} under [{_table(role)}]" for role in displacements)
        raise SettingError("nothing measures the displacement", f"Add {choices}", "channels")
    for each in rig.roles.every:
        if each.needs and each.name in filled and getattr(rig, each.needs) is None:
            problem = f"this key is missing, and {each.name} needs it"
            raise SettingError(problem, "Add it", "rig", each.needs)


def _table(role: str) -> str:
    return "channels" if role in Channels.model_fields else "markers"
