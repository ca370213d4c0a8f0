"""The record of a run, and its results as Markdown."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, Literal

from pipeline.atomic import read_json, write_json
from pipeline.errors import counted
from pipeline.store.layout import Store
from pipeline.store.version import FORMAT_VERSION
from pipeline.units import rounded

Status = Literal["processed", "proposed", "failed", "waiting"]
_MORNING = timedelta(hours=24)
_MOST_CHANGES = 12


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


@dataclass
class SpecimenOutcome:
    """What a run did with one specimen. Values are in the units that the run's ``units`` names.

    Attributes
    ----------
    specimen : str
        The specimen's id.
    status : {"processed", "proposed", "failed", "waiting"}
        How it ended. A dry run only proposes.
    message : str
        What to fix, or what is being waited for.
    revision : str or None
        The name of its current revision.
    simulated : bool
        Whether its data are simulated.
    reasons : list of str
        Why it was run.
    peak_shear, peak_moment : float or None
        The peaks in the stronger direction, with their signs.
    peak_drift : float or None
        The drift at the peak, in percent.
    peak_axial_force : float or None
        The peak load of a column that is tested in compression.
    ratios : dict of str to float
        Test over predicted, for the models that stand for its section.
    lower_bounds : list of str
        The names of the ratios for ways in which it did not fail.
    warnings : list of str
        The text of each warning.
    changes : list of dict or None
        The headline values that moved. It is None on a first run.
    other_changes : int
        The number of other values that moved.
    """

    specimen: str
    status: Status
    message: str = ""
    revision: str | None = None
    simulated: bool = False
    reasons: list[str] = field(default_factory=list)
    peak_shear: float | None = None
    peak_moment: float | None = None
    peak_drift: float | None = None
    peak_axial_force: float | None = field(default=None, kw_only=True)
    ratios: dict[str, float] = field(default_factory=dict)
    lower_bounds: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    changes: list[dict[str, Any]] | None = None
    other_changes: int = 0

    @property
    def label(self) -> str:
        """The id, with a mark if the specimen is simulated."""
        return self.specimen + (" (simulated)" if self.simulated else "")

    def ratios_in_words(self) -> str:
        """Write the ratios on one line.

        Returns
        -------
        str
            Text such as ``moment.psdm=1.21``, with ``>=`` for a lower bound.
        """
        return " ".join(
            f"{name}{'>=' if name in self.lower_bounds else '='}{ratio:.2f}"
            for name, ratio in self.ratios.items()
        )


@dataclass
class RunOutcome:
    """What a whole run did.

    Attributes
    ----------
    started : str
        When it started, in UTC, as ISO 8601.
    units : dict of str to str
        The unit of ``force`` and of ``moment`` in the specimens' outcomes.
    specimens : list of SpecimenOutcome
        The specimens that it worked on or waited for.
    up_to_date : int
        The number of specimens that needed no work.
    without_specimen_file : list of str
        The folders in ``raw/`` that have no specimen file.
    problems : list of str
        Faults of the run as a whole, such as a page that could not be written.
    earlier : list of SpecimenOutcome
        The specimens that an earlier run left failed or waiting, and that this one did not look at.
    not_notified : str or None
        Why the last notification, of this run or an earlier one, was not sent.
    """

    started: str
    units: dict[str, str]
    specimens: list[SpecimenOutcome] = field(default_factory=list)
    up_to_date: int = 0
    without_specimen_file: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    earlier: list[SpecimenOutcome] = field(default_factory=list)
    not_notified: str | None = None

    def unfinished(self) -> list[SpecimenOutcome]:
        """Return the specimens that failed or are waiting, in this run or since an earlier one.

        Returns
        -------
        list of SpecimenOutcome
            Their outcomes.
        """
        return [*self.having("failed", "waiting"), *self.earlier]

    def having(self, *statuses: Status) -> list[SpecimenOutcome]:
        """Return the specimens that ended in one of some ways.

        Parameters
        ----------
        *statuses : str
            The statuses to look for, such as ``"failed"``.

        Returns
        -------
        list of SpecimenOutcome
            Their outcomes, in the order of the run.
        """
        return [outcome for outcome in self.specimens if outcome.status in statuses]

    @property
    def failed(self) -> bool:
        """Whether a specimen failed, or the run as a whole had a fault."""
        return bool(self.having("failed") or self.problems)

    def headline(self) -> str:
        """Sum the run up in a few words.

        Returns
        -------
        str
            Text such as ``2 processed, 5 up to date``.
        """
        statuses: tuple[Status, ...] = ("failed", "processed", "proposed", "waiting")
        counts = {status: len(self.having(status)) for status in statuses}
        counts_text = [f"{count} {status}" for status, count in counts.items() if count]
        if self.up_to_date:
            counts_text.append(f"{self.up_to_date} up to date")
        if self.problems:
            counts_text.insert(0, counted(len(self.problems), "fault"))
        return ", ".join(counts_text) or "nothing to process"

    def table(self) -> tuple[list[str], list[list[Any]]]:
        """Return the table with which a run closes. Peaks are magnitudes there.

        Returns
        -------
        tuple
            The headings, and a row for each specimen that was processed.
        """
        done, force = self.having("processed", "proposed"), self.units["force"]
        peaks = {
            "peak_shear": f"peak shear [{force}]",
            "peak_axial_force": f"peak axial load [{force}]",
            "peak_moment": f"peak moment [{self.units['moment']}]",
            "peak_drift": "drift at peak [%]",
        }
        if not any(s.peak_axial_force for s in done):
            del peaks["peak_axial_force"]
        return ["specimen", *peaks.values(), "test/predicted", "warnings"], [
            [
                s.label,
                *((value := getattr(s, name)) and abs(value) for name in peaks),
                s.ratios_in_words() or None,
                len(s.warnings),
            ]
            for s in done
        ]


def new_run_file(store: Store) -> Path:
    return store.runs / f"{datetime.now(UTC).strftime('%Y%m%dT%H%M%S%fZ')}.json"


def write_run(file: Path, outcome: RunOutcome) -> None:
    write_json(file, {"format": FORMAT_VERSION, **asdict(outcome)})


def recent_runs(store: Store) -> list[RunOutcome]:
    """Return the last run and those of the day before it, latest first."""
    runs: list[RunOutcome] = []
    for path in sorted(store.runs.glob("*Z.json"), reverse=True):
        if (run := _read_run(path)) is None:
            continue
        started = datetime.fromisoformat(run.started)
        if runs and datetime.fromisoformat(runs[0].started) - started > _MORNING:
            break
        runs.append(run)
    return runs


def _read_run(path: Path) -> RunOutcome | None:
    """Return None for a record that cannot be shown, so that it stops no later run."""
    data = read_json(path)
    if not data or data.get("format") != FORMAT_VERSION:
        return None
    try:
        run = RunOutcome(**_known(RunOutcome, data))
        run.specimens = [SpecimenOutcome(**_known(SpecimenOutcome, s)) for s in data["specimens"]]
        run.earlier = [
            SpecimenOutcome(**_known(SpecimenOutcome, s)) for s in data.get("earlier", ())
        ]
        as_markdown(run)
    except (AttributeError, KeyError, TypeError, ValueError):
        return None
    return run


def as_markdown(run: RunOutcome, headline: str | None = None) -> str:
    """Write a run's results, warnings and changes."""
    local = datetime.fromisoformat(run.started).astimezone().strftime("%Y-%m-%d %H:%M %Z")
    lines = [f"## Run of {local}: {headline or run.headline()}", ""]
    headings, rows = run.table()
    if rows:
        lines += [markdown_table(headings, rows), ""]
    lines += bullets(
        "Warnings", [f"{s.specimen}: {w}" for s in run.specimens for w in s.warnings], level=3
    )
    for outcome in run.specimens:
        lines += bullets(f"What changed in {outcome.label}", change_lines(outcome), level=3)
    return "\n".join(lines)


def markdown_table(headings: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    cells = [[_escaped(figure(cell)) for cell in row] for row in (headings, *rows)]
    cells.insert(1, ["---"] * len(headings))
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def change_lines(outcome: SpecimenOutcome) -> list[str]:
    """Return the change summary of a re-run: why, and what moved."""
    if outcome.changes is None:
        return []
    # Values that moved alike keep their order, whatever their last digits.
    largest = sorted(outcome.changes, key=lambda c: -round(abs(c["percent"] or float("inf")), 6))
    shown = [change for change in outcome.changes if change in largest[:_MOST_CHANGES]]
    lines = [f"because {reason}" for reason in outcome.reasons]
    for change in shown:
        percent = "" if change["percent"] is None else f" ({change['percent']:+.2f}%)"
        moved = f"{figure(change['before'], 5)} to {figure(change['after'], 5)} {change['unit']}"
        lines.append(f"{change['name']}: {moved.strip()}{percent}")
    if others := outcome.other_changes + len(outcome.changes) - len(shown):
        lines.append(f"{others} {'other ' if shown else 'lesser '}values moved")
    return lines if shown or others else [*lines, "no value moved"]


def figure(value: Any, digits: int = 4) -> str:
    if isinstance(value, float):
        return rounded(value, digits)
    return "none" if value is None else str(value)


def bullets(title: str, items: list[str], level: int = 2) -> list[str]:
    lines = [f"- {_escaped(item)}" for item in items]
    return [f"{'#' * level} {_escaped(title)}", "", *lines, ""] if items else []


def _escaped(text: str) -> str:
    """Escape text so that Markdown leaves it alone, and it still reads well in a plain editor."""
    special = r"[\\`*<|~&]|^>|(?<![^\W_])_|_(?![^\W_])|\](?=[(:\[])|^[#+-](?=[# ])"
    return re.sub(special, r"\\\g<0>", " ".join(text.split()))


def _known(model: Any, data: dict[str, Any]) -> dict[str, Any]:
    return {f.name: data[f.name] for f in fields(model) if f.name in data}
