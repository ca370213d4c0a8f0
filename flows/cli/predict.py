"""``cftlab predict``."""

from collections.abc import Iterable
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flows.cli.common import JsonOption, UnitsOption, WorkspaceOption, unit_system, workspace_folder
from flows.cli.outputs import check_outputs
from flows.cli.terminal import print_json, print_table, say
from pipeline.errors import InputError

if TYPE_CHECKING:
    from pipeline.config.specimen import Specimen
    from pipeline.models import DesignCurve, Prediction
    from pipeline.units import UnitSystem


def command(
    specimen_file: Annotated[
        Path,
        typer.Argument(metavar="SPECIMEN.toml", help="A specimen file, or an id in the workspace."),
    ],
    as_json: JsonOption = False,
    curves_file: Annotated[
        Path | None,
        typer.Option("--curves", metavar="OUT.csv", help="Write the P-M curves and the backbone."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="OUT.png", help="Draw them: .png, .pdf or .svg.")
    ] = None,
    units: UnitsOption = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Design predictions. Needs only [section]; uses [rig] if it is there."""
    from pipeline.comparison.processed import input_flags
    from pipeline.models import conditions_of
    from pipeline.report.design_curves import curves_data, curves_figure, write_curves

    _check_suffix("--curves", curves_file, ".csv")
    _check_suffix("--plot", plot, ".png", ".pdf", ".svg")
    check_outputs(workspace, curves_file, plot)
    system = unit_system(units, workspace)
    path = _locate(specimen_file, workspace_folder(workspace))
    try:
        specimen = _load(path)
        flags = input_flags(specimen)
        for flag in flags:
            label = "Note" if flag.severity == "info" else flag.severity.capitalize()
            say(f"{label}: {flag.message} {flag.remedy}", stderr=True)
        predictions, curves = _predict(specimen, needs_curves=bool(curves_file or plot))
    except InputError as error:
        raise error.at(path) from None

    load = conditions_of(specimen).axial_load
    if specimen.channels and specimen.channels.axial_force and not load:
        say(
            "Warning: these are for no axial load, as the channel axial_force is not read here. "
            "Give the intended load as axial_load in [rig].",
            stderr=True,
        )
    title = specimen.id + (" (simulated)" if specimen.simulated else "")
    if curves_file:
        write_curves(curves, curves_file, system)
        say(f"Wrote {curves_file}", stderr=True)
    if plot:
        from pipeline.report.saving import save_figure

        save_figure(curves_figure(curves, load, system, title), plot, dpi=150)
        say(f"Wrote {plot}", stderr=True)
    if as_json:
        more = {"curves": curves_data(curves, system), "flags": [asdict(flag) for flag in flags]}
        print_json(_report(specimen, predictions, system) | more)
    else:
        _print(title, predictions, system)


def _check_suffix(option: str, path: Path | None, *suffixes: str) -> None:
    if path and path.suffix.lower() not in suffixes:
        raise typer.BadParameter(f"the name must end in {' or '.join(suffixes)}", param_hint=option)


def _locate(typed: Path, workspace: Path) -> Path:
    """Return the file as typed, else the workspace's specimen of that name."""
    from pipeline.config.workspace import Workspace

    specimens = Workspace(workspace).specimens
    if typed.is_file():
        return typed
    if (workspace / typed).is_file():
        return workspace / typed
    if typed.parent == Path() and specimens.is_dir():
        return specimens / f"{typed.name.removesuffix('.toml')}.toml"
    return typed


def _load(path: Path) -> "Specimen":
    """Load a specimen, with the strengths that its file leaves to its material tests."""
    from pipeline.config.load import load_specimen

    specimen = load_specimen(path)
    if specimen.pending_section is None and not (specimen.frp_embedment and specimen.push_through):
        return specimen
    from pipeline.run.materials import complete_section

    try:
        return complete_section(specimen, path)
    except InputError as error:
        if specimen.pending_section is not None:
            raise
        say(f"Warning: the push-through tests are left out. {error}", stderr=True)
        return specimen


def _predict(
    specimen: "Specimen", *, needs_curves: bool
) -> "tuple[list[Prediction], dict[str, DesignCurve]]":
    from pipeline.models import conditions_of, design_curves, predict
    from pipeline.models.embedment import frp_predictions

    section, conditions = specimen.section, conditions_of(specimen)
    if section:
        return list(predict(section, conditions).values()), design_curves(section, conditions)
    if specimen.frp_embedment and not needs_curves:
        return list(frp_predictions(conditions)), {}
    raise InputError(
        "this table is missing",
        place="section",
        remedy='Add [section] with its sizes, fy and fc, such as thickness = "0.25 in"',
    )


def _report(
    specimen: "Specimen", predictions: "list[Prediction]", system: "UnitSystem"
) -> dict[str, Any]:
    from pipeline.models import conditions_of
    from pipeline.models.curves import COLUMN_KINDS
    from pipeline.units import display_unit, to_display

    kinds = ["force", "length", "moment", *(p.kind for p in predictions), *COLUMN_KINDS.values()]
    return {
        "specimen": specimen.id,
        "simulated": specimen.simulated,
        "units": {kind: display_unit(kind, system) for kind in kinds},
        "axial_load": to_display(conditions_of(specimen).axial_load, "force", system),
        "predictions": {
            found.name: {
                "value": to_display(found.value, found.kind, system),
                "unit": display_unit(found.kind, system),
                "source": found.source,
                "equation": found.equation,
                "validity": found.validity,
                "in_range": found.in_range,
                "note": found.note,
            }
            for found in predictions
        },
    }


def _print(title: str, predictions: "list[Prediction]", system: "UnitSystem") -> None:
    say(title, style="bold")
    for family, group in groupby(predictions, lambda found: found.name.partition(".")[0]):
        headers = ["Prediction", "Value", "Unit", "Source", "Note"]
        print_table(headers, _rows(group, system), family.capitalize())


def _rows(predictions: "Iterable[Prediction]", system: "UnitSystem") -> Iterable[list[Any]]:
    from pipeline.units import display_unit, to_display

    for found in predictions:
        unit = display_unit(found.kind, system)
        yield [
            found.name,
            float(to_display(found.value, found.kind, system)),
            "" if unit == "1" else unit,
            f"{found.source}, {found.equation}",
            found.note if found.in_range else f"OUT OF RANGE. {found.note}",
        ]
