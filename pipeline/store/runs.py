"""The record of a run, and the morning summary made from the latest ones."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, Literal

from pipeline.atomic import read_json, write_json, write_text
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
    """Values are in the units that the run's ``units`` names."""

    specimen: str
    status: Status
    message: str = ""
    """What to fix, or what is being waited for."""
    revision: str | None = None
    simulated: bool = False
    reasons: list[str] = field(default_factory=list)
    peak_shear: float | None = None
    peak_moment: float | None = None
    peak_drift: float | None = None
    peak_axial_force: float | None = field(default=None, kw_only=True)
    """Of a column that is tested in compression."""
    ratios: dict[str, float] = field(default_factory=dict)
    lower_bounds: list[str] = field(default_factory=list)
    """The ratios of ways in which it did not fail."""
    warnings: list[str] = field(default_factory=list)
    changes: list[dict[str, Any]] | None = None
    """The headline values that moved; None on a first run."""
    other_changes: int = 0

    @property
    def label(self) -> str:
        return self.specimen + (" (simulated)" if self.simulated else "")

    def ratios_in_words(self) -> str:
        return " ".join(
            f"{name}{'>=' if name in self.lower_bounds else '='}{ratio:.2f}"
            for name, ratio in self.ratios.items()
        )


@dataclass
class RunOutcome:
    started: str
    units: dict[str, str]
    specimens: list[SpecimenOutcome] = field(default_factory=list)
    up_to_date: int = 0
    without_specimen_file: list[str] = field(default_factory=list)
    """Folders in ``raw/``."""
    problems: list[str] = field(default_factory=list)
    """Faults of the run as a whole, such as a page or the catalog that could not be written."""

    def having(self, *statuses: Status) -> list[SpecimenOutcome]:
        return [outcome for outcome in self.specimens if outcome.status in statuses]

    @property
    def failed(self) -> bool:
        return bool(self.having("failed") or self.problems)

    def headline(self) -> str:
        statuses: tuple[Status, ...] = ("failed", "processed", "proposed", "waiting")
        counts = {status: len(self.having(status)) for status in statuses}
        counts_text = [f"{count} {status}" for status, count in counts.items() if count]
        if self.up_to_date:
            counts_text.append(f"{self.up_to_date} up to date")
        return ", ".join(counts_text) or "nothing to process"

    def table(self) -> tuple[list[str], list[list[Any]]]:
        """The closing table's headings and rows. Peaks are magnitudes, whichever way they went."""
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


def record_run(store: Store, outcome: RunOutcome) -> None:
    """Keep the outcome, and rewrite ``summary.md`` with the runs of the last day."""
    name = datetime.now(UTC).strftime("%Y%m%dT%H%M%S%fZ")
    write_json(store.runs / f"{name}.json", {"format": FORMAT_VERSION, **asdict(outcome)})
    write_text(store.root / "summary.md", "\n".join(map(as_markdown, recent_runs(store))))


def recent_runs(store: Store) -> list[RunOutcome]:
    """The last run and those of the day before it, latest first."""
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
    """None for one that cannot be shown: a damaged record must not stop every later run."""
    data = read_json(path)
    if not data or data.get("format") != FORMAT_VERSION:
        return None
    try:
        run = RunOutcome(**_known(RunOutcome, data))
        run.specimens = [SpecimenOutcome(**_known(SpecimenOutcome, s)) for s in data["specimens"]]
        as_markdown(run)
    except (AttributeError, KeyError, TypeError, ValueError):
        return None
    return run


def as_markdown(run: RunOutcome) -> str:
    """What needs a person comes first."""
    local = datetime.fromisoformat(run.started).astimezone().strftime("%Y-%m-%d %H:%M %Z")
    lines = [f"# cftlab, {local}: {run.headline()}", ""]
    sections = {
        "To fix": [f"{s.specimen}: {s.message}" for s in run.having("failed")] + run.problems,
        "Waiting": [f"{s.specimen}: {s.message}" for s in run.having("waiting")],
        "Logs with no specimen file": [
            f"raw/{name}: draft one with 'cftlab new'" for name in run.without_specimen_file
        ],
    }
    for title, items in sections.items():
        lines += _bullets(title, items)
    headings, rows = run.table()
    if rows:
        lines += ["## Results", "", markdown_table(headings, rows), ""]
    lines += _bullets("Warnings", [f"{s.specimen}: {w}" for s in run.specimens for w in s.warnings])
    for outcome in run.specimens:
        lines += _bullets(f"What changed in {outcome.label}", change_lines(outcome))
    return "\n".join(lines)


def markdown_table(headings: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    cells = [[_escaped(figure(cell)) for cell in row] for row in (headings, *rows)]
    cells.insert(1, ["---"] * len(headings))
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def change_lines(outcome: SpecimenOutcome) -> list[str]:
    """The change summary of a re-run: why, and what moved."""
    if outcome.changes is None:
        return []
    largest = sorted(outcome.changes, key=lambda c: -abs(c["percent"] or float("inf")))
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


def _bullets(title: str, items: list[str]) -> list[str]:
    lines = [f"- {_escaped(item)}" for item in items]
    return [f"## {_escaped(title)}", "", *lines, ""] if items else []


def _escaped(text: str) -> str:
    """Text that Markdown leaves as text, and that still reads well in a plain editor."""
    special = r"[\\`*<|~&]|^>|(?<![^\W_])_|_(?![^\W_])|\](?=[(:\[])|^[#+-](?=[# ])"
    return re.sub(special, r"\\\g<0>", " ".join(text.split()))


def _known(model: Any, data: dict[str, Any]) -> dict[str, Any]:
    return {f.name: data[f.name] for f in fields(model) if f.name in data}
