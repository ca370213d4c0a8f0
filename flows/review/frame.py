"""What a specimen's pages share: its unsaved changes, the numbers that they move, and its run."""

import math
import re
from typing import Any, NamedTuple

from flows.review.desk import STAGES, Desk, Snapshot
from flows.review.render import in_words
from pipeline.report.blocks import cell
from pipeline.report.drawing import unit_text
from pipeline.report.overview import tiles
from pipeline.report.places import page_file, page_link
from pipeline.run.plan import plan
from pipeline.store.changes import Change, changed_values
from pipeline.store.names import headline_ratios
from pipeline.units import UnitSystem


class Moved(NamedTuple):
    label: str
    before: str
    after: str
    unit: str
    percent: str


def frame(desk: Desk, shot: Snapshot) -> dict[str, Any]:
    """Return the values of ``specimen_base.html``."""
    # The saved text goes first, so that the histories that stay in memory are the current ones.
    saved = desk.trials.summary(shot.saved) if shot.edits else None
    # A new specimen has no saved results, so there the last change is shown by itself.
    before = saved or (desk.trials.summary(shot.previous) if shot.edits else None)
    after = desk.trials.summary(shot.text)
    changes = changed_values(before, after) if before and after else None
    main = _main(changes, after) if changes and after else []
    busy = shot.progress is not None and not shot.progress.finished
    settled = after is not None and not shot.edits and not busy
    stale = settled and plan(desk.store, [shot.name], find_damage=False)[0].job is not None
    has_report = page_file(desk.store, shot.name).is_file()
    return {
        "shot": shot,
        "simulated": shot.text.get("simulated") is True,
        "runs": after is not None,
        "tiles": tiles(after, desk.units) if after else [],
        "compared": changes is not None,
        "against_saved": saved is not None,
        "main_moves": [_moved(c, desk.units) for c in main],
        "other_moves": [_moved(c, desk.units) for c in changes or () if c not in main],
        "busy": busy,
        "stale": stale,
        "steps": len(STAGES) + 1,
        "report": f"/processed/{page_link(shot.name)}" if has_report else None,
    }


def _main(changes: list[Change], summary: dict[str, Any]) -> list[Change]:
    """Return the key points and the energy, the largest change first, and then the report's main
    ratios.

    The other ratios are left out, since a dozen of them move alike.
    """
    ratios = [f"predictions.{name}.ratio" for name in headline_ratios(summary)]
    measured = [
        change
        for change in changes
        if (change.headline and not change.name.startswith("predictions."))
        or change.name.endswith(".peak_shear.shear")
    ]
    # A value that comes or goes has no percentage, and matters most.
    measured.sort(key=lambda change: -math.inf if change.percent is None else -abs(change.percent))
    return [*measured, *(change for change in changes if change.name in ratios)]


def _moved(change: Change, units: UnitSystem) -> Moved:
    name = re.sub(r"^predictions\.(.*)\.ratio$", r"test / predicted, \1", change.name)
    label = (
        name
        if name != change.name
        else name.removeprefix("points.").replace("shear.shear", "shear").replace(".", " ")
    )
    before, after = (cell(v, change.kind, units).text for v in (change.before, change.after))
    unit = unit_text(change.kind, units)
    return Moved(in_words(label), before, after, unit, _percent(change.percent))


def _percent(change: float | None) -> str:
    if change is None:
        return ""
    return "< 0.1%" if abs(change) < 0.1 else f"{change:+.1f}%"
