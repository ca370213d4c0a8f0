"""Flexural stiffness of a double skin, Fouché and Bruneau (2015) section 9.2."""

from pipeline.config.section import Section
from pipeline.models.roeder.stiffness import with_concrete_share


def flexural_stiffness(section: Section, k: float = 0.85) -> float:
    """Return the flexural stiffness of a double skin.

    The source states k = 0.85 for its hammer tests, so this is an initial stiffness. Its Table 9-1
    is 4% to 21% lower: it subtracts the inner tube and takes k as 0.8.

    Parameters
    ----------
    section : Section
        The double-skin section.
    k : float, default 0.85
        The share of the concrete's stiffness that counts.

    Returns
    -------
    float
        The EI of both tubes plus k times the EI of the concrete, in N*mm².

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-1.
    """
    return with_concrete_share(section, k)
