"""The parts that sensors play in a rig, and those that several rigs share."""

import re
from dataclasses import dataclass
from typing import Literal

Direction = Literal["+u", "-u", "+w", "-w"]
"""In the rig's axes: u runs along it, and w upward."""

MARKER = "marker"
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
class Roles:
    every: tuple[Role, ...]
    """All but the gauges, which every rig has."""
    displacements: tuple[str, ...]
    """The channels and markers that can give the displacement, the preferred one first."""
    along: str
    """The direction of u, in words."""
    apart: tuple[tuple[str, str], ...]
    """Pairs of markers whose movement from each other is measured."""
    one_way: bool
    """Whether the rig fixes which way is positive, so that a negative log needs its sign turned."""

    def __getitem__(self, name: str) -> Role:
        return {role.name: role for role in self.every}[name]

    @property
    def others(self) -> tuple[str, ...]:
        return tuple(role.name for role in self.every if role.name not in self.displacements)


def is_named(column: str, words: str, other_words: str = _NEVER) -> bool:
    """Whether a column's name matches the pattern ``words``, and not ``other_words``."""
    name = column.lower().replace("_", " ")
    return bool(re.search(words, name)) and not re.search(f"{other_words}|{_NOT_MEASURED}", name)


def are_a_set(column: str, other: str) -> bool:
    """Whether two names differ only in a number, a letter or a side, as those of two jacks do."""
    names = [name.lower().replace("_", " ") for name in (column, other)]
    stems = [re.sub(_ONE_OF_A_SET, "", name).split() for name in names]
    return stems[0] == stems[1] and all(re.search(_ONE_OF_A_SET, name) for name in names)


def force(meaning: str) -> Role:
    """The force of a rig that loads its specimen sideways."""
    words = r"lateral|horiz|total|baldwin|actuator|^fh$"
    return Role("force", "force", meaning, words=words, other_words=r"axial|vert|^fv")


def actuator(measures: str) -> Role:
    meaning = "the actuator's own travel, which includes the frame's flexibility"
    return Role("actuator_displacement", "length", meaning, measures, words=_ACTUATOR)


AXIAL_FORCE = Role(
    "axial_force",
    "force",
    "the logged axial load, compression positive",
    words=r"axial|vert|^fv|\brods?\b",
    other_words=r"lateral|horiz",
)
