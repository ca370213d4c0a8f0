"""Chapter 7's idealised section: thin tubes at their outside radii, and concrete between those."""

from typing import NamedTuple

from pipeline.config.section import Section


class ThinTube(NamedTuple):
    radius: float
    thickness: float
    fy: float
    es: float


def thin_tubes(section: Section) -> tuple[ThinTube, ThinTube]:
    """Return the outer and the inner tube.

    A filled tube is a double skin with no void (7.2.2.5).
    """
    outer, inner = (
        ThinTube(tube.diameter / 2, tube.thickness, tube.fy, tube.es)
        if tube
        else ThinTube(0.0, 0.0, 0.0, 0.0)
        for tube in (section, section.inner_tube)
    )
    return outer, inner
