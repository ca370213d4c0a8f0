"""``cftlab coupon``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flows.cli.common import JsonOption, Units, WorkspaceOption, unit_system, workspace_folder
from flows.cli.log_options import with_log_options
from flows.cli.outputs import check_outputs
from flows.cli.terminal import print_json, print_table, say
from pipeline.errors import InputError

if TYPE_CHECKING:
    from pipeline.analysis.materials import CouponResult
    from pipeline.config.log_format import LogFormat
    from pipeline.results import Flag
    from pipeline.units import UnitSystem

_STRESSES = {"es": "modulus", "fy": "0.2% offset yield", "fu": "tensile strength"}


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@with_log_options
def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The testing machine's log.")],
    force: Annotated[str, _option("COLUMN", "The force's column, by name or number.")],
    strain: Annotated[str, _option("COLUMN", "The extensometer's column.")],
    area: Annotated[str, _option("QUANTITY", "The original area, such as '25 mm^2'.")],
    log_format: "LogFormat",
    force_unit: Annotated[str | None, _option("UNIT", "If the file gives none.")] = None,
    strain_unit: Annotated[str | None, _option("UNIT", "If the file gives none.")] = None,
    gauge_length: Annotated[
        str | None, _option("QUANTITY", "If the extensometer's column is a length.")
    ] = None,
    as_json: JsonOption = False,
    plot: Annotated[Path | None, _option("OUT.png", "Draw it: .png, .pdf or .svg.")] = None,
    units: Annotated[
        Units | None,
        typer.Option(help="us: ksi. si: MPa.", show_default="from lab.toml, else as the area"),
    ] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Modulus, 0.2% offset yield, tensile strength and elongation of a tension coupon."""
    size = _positive(area, "area", "--area")
    length = _positive(gauge_length, "length", "--gauge-length") if gauge_length else None
    if plot and plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise typer.BadParameter("the name must end in .png, .pdf or .svg", param_hint="--plot")
    check_outputs(workspace, plot)
    system = _system(units, workspace, area)

    from pipeline.analysis.materials import analyse_coupon, coupon_results
    from pipeline.analysis.materials.columns import force_column, strain_column
    from pipeline.ingest import log_flags, read_log

    log = read_log(file, log_format)
    try:
        stress = force_column(log, force, force_unit) / size
        strains, assumed = strain_column(log, strain, strain_unit, length)
        test = analyse_coupon(strains, stress)
    except InputError as error:
        raise error.at(file) from None
    flags = [*log_flags(log), *assumed, *test.flags]
    if plot:
        from pipeline.report.coupon_figure import coupon_figure
        from pipeline.report.saving import save_figure

        figure = coupon_figure(coupon_results({file.stem: test}).groups["coupons"], system)
        save_figure(figure, plot, dpi=150)
        say(f"Wrote {plot}", stderr=True)
    report = _report(test, flags, system)
    if as_json:
        print_json(report)
    else:
        _print(report)


def _positive(text: str, kind: str, option: str) -> float:
    from pipeline.units import parse_quantity

    try:
        value = parse_quantity(text, kind)
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint=option) from None
    if value <= 0:
        raise typer.BadParameter(f"{text!r} is not above zero", param_hint=option)
    return value


def _system(units: Units | None, workspace: Path | None, area: str) -> "UnitSystem":
    """Return the units asked for, else the lab's, else those in which the area was typed."""
    from math import log10

    from pipeline.units import factor
    from pipeline.units.convert import split_quantity

    folder = workspace_folder(workspace)
    if units or any((folder / name).is_file() for name in ("configs/lab.toml", "lab.toml")):
        return unit_system(units, workspace)
    decades = log10(factor(split_quantity(area, "mm^2")[1], "area"))
    return "si" if abs(decades - round(decades)) < 1e-6 else "us"


def _report(test: "CouponResult", flags: "list[Flag]", system: "UnitSystem") -> dict[str, Any]:
    from dataclasses import asdict

    from pipeline.units import display_unit, to_display

    return {
        **{name: to_display(getattr(test, name), "stress", system) for name in _STRESSES},
        "elongation": test.elongation,
        "units": {"stress": display_unit("stress", system), "elongation": "%"},
        "strain_at_fu": test.strain_at_fu,
        "fitted": [to_display(stress, "stress", system) for stress in test.fitted],
        "reason": test.reason or None,
        "flags": [asdict(flag) for flag in flags],
    }


def _print(report: dict[str, Any]) -> None:
    unit = report["units"]["stress"]
    rows = [[name, report[name], unit, meaning] for name, meaning in _STRESSES.items()]
    rows[0][3] += ", fitted from {:.3g} to {:.3g} {}".format(*report["fitted"], unit)
    rows.append(["elongation", report["elongation"], "%", "total strain at fracture"])
    print_table(["Result", "Value", "Unit", "Meaning"], rows)
    if report["reason"]:
        say(f"Not found: {report['reason']}.")
    for flag in report["flags"]:
        label = "Note" if flag["severity"] == "info" else flag["severity"].capitalize()
        say(f"{label}: {flag['message']} {flag['remedy']}".rstrip(), stderr=True)
