"""``cftlab analyze``: the points, cycles and energy of one curve, with no specimen file."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flows.cli.common import JsonOption
from flows.cli.log_options import with_log_options
from flows.cli.outputs import check_outputs
from flows.cli.terminal import cell, print_json, print_table, say

if TYPE_CHECKING:
    from pipeline.config.log_format import LogFormat

_MOST_CYCLES_LISTED = 60
_CYCLE_HEADERS = {
    "positive_displacement": "tip x+",
    "positive_shear": "tip y+",
    "negative_displacement": "tip x-",
    "negative_shear": "tip y-",
    "positive_peak_shear": "largest y",
    "negative_peak_shear": "least y",
    "energy": "energy",
    "secant_stiffness": "stiffness",
    "damping": "damping",
}
_IDEALISED_HEADERS = {
    "direction": "direction",
    "rule": "rule",
    "yield_displacement": "yield x",
    "yield_shear": "yield y",
    "ultimate_displacement": "ultimate x",
    "ductility": "ductility",
}


def _odd(samples: int) -> int:
    if samples % 2 == 0:
        raise typer.BadParameter("give an odd number of samples, such as 5")
    return samples


def _fraction(share: float | None) -> float | None:
    if share is not None and not 0 <= share < 1:
        raise typer.BadParameter("give a fraction from 0 to below 1, such as 0.02")
    return share


@with_log_options
def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A log in any known format.")],
    x: Annotated[
        str, typer.Option("--x", metavar="COLUMN", help="Displacement: a name, or a number from 1.")
    ],
    y: Annotated[
        str, typer.Option("--y", metavar="COLUMN", help="Force: a name, or a number from 1.")
    ],
    log_format: "LogFormat",
    as_json: JsonOption = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Draw it in this .png, .pdf or .svg.")
    ] = None,
    clean: Annotated[
        bool,
        typer.Option("--clean", help="Take out spikes, overflow codes and frozen readings."),
    ] = False,
    zero: Annotated[
        bool, typer.Option("--zero", help="Take the first reading off each column.")
    ] = False,
    median: Annotated[
        int,
        typer.Option(
            "--filter",
            metavar="N",
            min=1,
            callback=_odd,
            show_default=False,
            help="Filter both columns by a running median of N samples.",
        ),
    ] = 1,
    flip_x: Annotated[bool, typer.Option("--flip-x", help="Change the sign of x.")] = False,
    flip_y: Annotated[bool, typer.Option("--flip-y", help="Change the sign of y.")] = False,
    dead_band: Annotated[
        float | None,
        typer.Option(
            metavar="FRACTION",
            callback=_fraction,
            help="The least reversal, as a fraction of the range of x.",
            show_default="from the noise and the range",
        ),
    ] = None,
) -> None:
    """Key points, cycles and energy of one curve, in the file's own units."""
    from pipeline.analysis import analyse_curve
    from pipeline.config.curve_settings import CycleSettings
    from pipeline.errors import InputError
    from pipeline.ingest import find_channel, log_flags, read_log

    if plot:
        from pipeline.report.curve_figure import curve_figure
        from pipeline.report.saving import check_figure_path, save_figure

        check_figure_path(plot)
        check_outputs(None, plot)
    log = read_log(file, log_format)
    across, up = (log.isel(channel=find_channel(log, column)) for column in (x, y))
    names = {"x": across["name"].item(), "y": up["name"].item()}
    try:
        analysis = analyse_curve(
            across["reading"].values * (-1 if flip_x else 1),
            up["reading"].values * (-1 if flip_y else 1),
            x_unit=across["unit"].item(),
            y_unit=up["unit"].item(),
            zero=zero,
            median=median,
            cycles=None if dead_band is None else CycleSettings(dead_band=dead_band, noise_band=0),
            clean=clean,
            time=log["time"].values if "time" in log.variables else None,
            names=(names["x"], names["y"]),
        )
    except InputError as error:
        raise error.at(file, f"columns {x!r} and {y!r}") from None
    analysis = replace(analysis, flags=log_flags(log) + analysis.flags)
    if plot:
        save_figure(curve_figure(analysis, names["x"], names["y"], file.name), plot, dpi=150)
        say(f"Wrote {plot}", stderr=True)
    summary = {"columns": names, **analysis.summary()}
    if as_json:
        print_json(summary)
    else:
        _print_summary(file, summary)


def _print_summary(file: Path, summary: dict[str, Any]) -> None:
    units = summary["units"]
    say(f"{file.name}: {summary['samples']:,} samples", style="bold")
    for axis, name in summary["columns"].items():
        say(f"{axis}: {name} [{units[axis] or 'no unit given'}]")
    for word, peak in zip(("Largest", "Smallest"), summary["peak"].values(), strict=True):
        say(f"{word} y: {cell(peak['y'])} at x = {cell(peak['x'])}")
    say(f"Energy: {cell(summary['energy']['total'])} {units['energy'] or ''}".rstrip())
    _print_points(summary)
    _print_cycles(summary["cycles"])
    rows = [[*(row[key] for key in _IDEALISED_HEADERS), _note(row)] for row in summary["idealised"]]
    if rows:
        print_table([*_IDEALISED_HEADERS.values(), "note"], rows, title="Idealised")
    print_table(
        ["checked", "outcome", "detail"],
        [[*row.values()] for row in summary["audit"]],
        title="Audit",
    )
    for flag in summary["flags"]:
        style = {"error": "red", "warning": "yellow"}.get(flag["severity"])
        say(f"\n{flag['severity'].capitalize()}: {flag['message']} {flag['remedy']}", style=style)


def _print_points(summary: dict[str, Any]) -> None:
    rows = []
    for direction, reasons in summary["reasons"].items():
        for name, point in summary["points"][direction].items():
            where = [point["x"], point["y"], round(point["sample"])] if point else [None] * 3
            if name != "yield":  # it needs strain gauges
                rows.append([direction, name, *where, reasons.get(name, "")])
    if rows:
        print_table(["direction", "point", "x", "y", "sample", "note"], rows, title="Key points")


def _print_cycles(cycles: list[dict[str, Any]]) -> None:
    if len(cycles) == 1 and not cycles[0]["complete"]:
        return
    rows = [
        [row["number"], *(row[key] for key in _CYCLE_HEADERS), "" if row["complete"] else "part"]
        for row in cycles[:_MOST_CYCLES_LISTED]
    ]
    print_table(["cycle", *_CYCLE_HEADERS.values(), "note"], rows, title="Cycles")
    if len(cycles) > len(rows):
        say(f"and {len(cycles) - len(rows):,} more; --json gives them all.")


def _note(row: dict[str, Any]) -> str:
    notes = ["a lower bound" if row["lower_bound"] == 1 else "", row["reason"]]
    return "; ".join(note for note in notes if note)
