"""A row of the validation table: printed values beside the ones that cftlab computes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Value:
    """One printed value beside the value that cftlab computes.

    Attributes
    ----------
    label : str
        The row of the source's table, such as ``"Specimen 13"``.
    printed, computed : float
        The two values, both in the source's unit.
    exception : str
        Why the two differ by more than the tolerance. It is empty if they should agree.
    """

    label: str
    printed: float
    computed: float
    exception: str = ""


@dataclass(frozen=True)
class Check:
    """One quantity of a published table, recomputed.

    Attributes
    ----------
    table : str
        The source and its table or equation, such as ``"Maki Table 3.4"``.
    quantity : str
        What the values are.
    values : sequence of Value
        The values that are compared.
    tolerance : float
        The deviation that is allowed, as a fraction of the printed value.
    absolute : bool
        Whether the tolerance is a plain difference, and not a fraction.
    """

    table: str
    quantity: str
    values: Sequence[Value]
    tolerance: float
    absolute: bool = False

    def deviation(self, value: Value) -> float:
        """Return how far a computed value is from the printed one.

        Parameters
        ----------
        value : Value
            One of ``values``.

        Returns
        -------
        float
            The magnitude of the deviation, measured as the tolerance is.
        """
        difference = abs(value.computed - value.printed)
        if math.isnan(difference):
            return math.inf
        if self.absolute or not difference:
            return difference
        return difference / abs(value.printed) if value.printed else math.inf

    @property
    def exceptions(self) -> list[Value]:
        """The values that are known to differ, each with its reason."""
        return [value for value in self.values if value.exception]

    @property
    def worst(self) -> float | None:
        """The largest deviation that no exception explains, or None if all are exceptions."""
        return max((self.deviation(v) for v in self.values if not v.exception), default=None)

    @property
    def failures(self) -> list[Value]:
        """The values that differ with no explanation, or that have one and no longer differ."""
        return [v for v in self.values if (self.deviation(v) > self.tolerance) != bool(v.exception)]
