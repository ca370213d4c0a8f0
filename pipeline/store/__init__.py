"""What a processed test is kept in: parsed logs, revisions and the catalog."""

from typing import TYPE_CHECKING

from pipeline.exports import load_on_first_use

if TYPE_CHECKING:
    from pipeline.store.layout import Store
    from pipeline.store.runs import RunOutcome, SpecimenOutcome

__all__ = ["RunOutcome", "SpecimenOutcome", "Store"]

__getattr__, __dir__ = load_on_first_use(
    __name__, {"layout": ["Store"], "runs": ["RunOutcome", "SpecimenOutcome"]}
)
