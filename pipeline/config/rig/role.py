"""The parts that sensors play in a rig, and those that several rigs share."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

Direction = Literal["+u", "-u", "+w", "-w"]
"""In the rig's axes: u runs along it, and w upward."""

MARKER = "marker"
ACTUATOR = "actuator_displacement"
_NEVER = r"$^"
_ACTUATOR = r"actuator|\bact\b|stroke|crosshead|\bram\b|piston"
_ONE_OF_A_SET = r"\d+|\b(?:[a-z]|north|south|east|west|left|right|front|back)\b"
_NOT_MEASURED = r"command|cmd|set ?point|sollwert|consigne|error|target"
ELSEWHERE = r"slip|base|north|south|\bend\b|pad|bearing|vert|axial|uplift|support"
"""Words in a column's name which show that it is not the specimen's own sideways movement."""
NOT_THE_SPECIMEN = f"{ELSEWHERE}|{_ACTUATOR}"


@dataclass(frozen=True)
class Role:
    name: str
    kind: str
    """The kind of quantity that a channel measures, or ``MARKER``."""
    meaning: str
    """Where the sensor is, and which way is positive."""
    measures: str = ""
    """Roles with the same word here measure one movement, and are held against each other."""
    direction: Direction = "-w"
    """The way in which a positive force moves a marker."""
    words: str = _NEVER
    """A pattern for the names of columns that are likely to play this part."""
    other_words: str = _NEVER
    """A pattern for the names of columns that are not."""
    needs: str = ""
    """A key of [rig] without which its readings mean nothing."""
    corrects: str = ""
    """The correction that a channel serves."""


@dataclass(frozen=True)
class Clue:
    """Something that a camera sees, which points along one of the rig's axes."""

    direction: Direction
    marker: str
    other: str
    """The marker that it is measured from. Empty for a movement from a fixed reference."""
    slack: tuple[float, float]
    """How far off it usually is, in the rig's plane and out of it: in mm for a place, and in
    degrees for a movement."""
    by_movement: bool = False
    follows_force: bool = False
    """Whether the movement turns round with the force. If not, it only ever goes one way."""

    @property
    def axis(self) -> str:
        return self.direction[1]

    @property
    def sign(self) -> int:
        return 1 if self.direction[0] == "+" else -1

    @property
    def roles(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.marker, self.other)))

    @property
    def words(self) -> str:
        what = "movement" if self.by_movement else "place"
        return f"the {what} of {' from '.join(self.roles)}"


@dataclass(frozen=True)
class Roles:
    every: tuple[Role, ...]
    """All but the gauges, which every rig has."""
    displacements: tuple[str, ...]
    """The channels and markers that can give the displacement, the preferred one first."""
    along: str
    """The direction of u, in words."""
    apart: tuple[tuple[str, str], ...]
    """Pairs of markers whose movement from each other is measured."""
    settling: tuple[tuple[str, ...], ...]
    """For each support, the markers that show how far it settles, the highest first."""
    clues: tuple[Clue, ...]
    """To the camera's frame. The first that can be read for an axis settles its sign."""
    one_way: bool
    """Whether the rig fixes which way is positive, so that a negative log needs its sign turned."""

    def __getitem__(self, name: str) -> Role:
        return {role.name: role for role in self.every}[name]

    def movements(self, filled: Collection[str]) -> list[list[str]]:
        """Return the ``filled`` roles, in sets that each measure one movement.

        The first set is the specimen's displacement, and ends with the actuator. In each set the
        channels come before the markers.
        """
        roles = [role for role in self.every if role.measures and role.name in filled]
        roles.sort(key=lambda role: (role.name == ACTUATOR, role.kind == MARKER))
        main = next((self[name].measures for name in self.displacements if name in filled), "")
        sets: dict[str, list[str]] = {main: []}
        for role in roles:
            sets.setdefault(main if role.name == ACTUATOR else role.measures, []).append(role.name)
        return list(sets.values())

    @property
    def others(self) -> tuple[str, ...]:
        return tuple(role.name for role in self.every if role.name not in self.displacements)


def is_named(column: str, words: str, other_words: str = _NEVER) -> bool:
    """Tell whether a column's name matches the pattern ``words``, and not ``other_words``."""
    name = column.lower().replace("_", " ")
    return bool(re.search(words, name)) and not re.search(f"{other_words}|{_NOT_MEASURED}", name)


def are_a_set(column: str, other: str) -> bool:
    """Tell whether two names differ only in a number, a letter or a side, as those of two
    jacks do.
    """
    names = [name.lower().replace("_", " ") for name in (column, other)]
    stems = [re.sub(_ONE_OF_A_SET, "", name).split() for name in names]
    return stems[0] == stems[1] and all(re.search(_ONE_OF_A_SET, name) for name in names)


def force(meaning: str) -> Role:
    """Return the role of the force, for a rig that loads its specimen sideways."""
    words = r"lateral|horiz|total|baldwin|actuator|^fh$"
    return Role("force", "force", meaning, words=words, other_words=r"axial|vert|^fv")


def actuator(measures: str) -> Role:
    meaning = "the actuator's own travel, which includes the frame's flexibility"
    return Role(ACTUATOR, "length", meaning, measures, words=_ACTUATOR)


AXIAL_FORCE = Role(
    "axial_force",
    "force",
    "the logged axial load, compression positive",
    words=r"axial|vert|^fv|\brods?\b",
    other_words=r"lateral|horiz",
)
