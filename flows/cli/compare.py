"""``cftlab compare``."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flows.cli.common import JsonOption, UnitsOption, WorkspaceOption, unit_system, workspace_folder
from flows.cli.outputs import check_outputs
from flows.cli.terminal import print_csv, print_json, print_table, say

if TYPE_CHECKING:
    import pandas as pd

    from pipeline.comparison import Compared, ShearFit
    from pipeline.units import UnitSystem

_LEGEND = {
    "lower bound": "these specimens failed another way first, so their strength is at least this.",
    "mode unknown": "no failure mode is given; a lower bound unless they failed in shear.",
}
_RATIOS = ("mean", "median", "min", "max", "ratio", "ray_ratio")
_MOST_REASONS = 5
_MOST_NAMES = 6


def _several(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{text} May be repeated.", show_default=False)


def command(
    model: Annotated[
        list[str] | None,
        _several("--model", "NAME", "A prediction, a family such as shear, or a pattern with *."),
    ] = None,
    where: Annotated[
        list[str] | None,
        _several(
            "--where",
            "CONDITION",
            'Such as failure_mode=shear,bond or a/D=0.25..0.5 or "diameter>=12 in" or '
            "programme~Maki (contains).",
        ),
    ] = None,
    by: Annotated[
        list[str] | None,
        _several("--by", "COLUMN", "Group by it; a/D:0.25,0.5 cuts numbers at those edges."),
    ] = None,
    each: Annotated[bool, typer.Option("--each", help="List each specimen's ratio.")] = False,
    along_ray: Annotated[
        bool,
        typer.Option("--along-ray", help="Moment ratios along the P-M ray, not at constant P."),
    ] = False,
    fit: Annotated[
        str | None, typer.Option(metavar="NAME", help="Refit α and β of, say, shear.maki-5.1.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the bootstrap.")] = 0,
    as_published: Annotated[
        bool, typer.Option("--as-published", help="Use the sources' own inputs, faults included.")
    ] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Plot the ratios: .png, .svg or .pdf.")
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The x of --plot.", show_default="a/D or D/t"),
    ] = None,
    plot_pm: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Plot the tests on their P-M curves.")
    ] = None,
    as_csv: Annotated[
        bool, typer.Option("--csv", help="Print only CSV: the statistics, or --each ratio.")
    ] = False,
    as_json: JsonOption = False,
    units: UnitsOption = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Test/predicted statistics over processed, published and imported specimens."""
    if as_csv and (as_json or fit):
        raise typer.BadParameter("--csv goes with neither --json nor --fit")
    if against and not plot:
        raise typer.BadParameter("--against needs --plot OUT")
    check_outputs(workspace, plot, plot_pm)
    from pipeline import Database, comparison
    from pipeline.comparison.calibration import expression_name

    system, database = unit_system(units, workspace), Database(workspace_folder(workspace))
    frame = database.tested()
    models = [*(model or ()), *([expression_name(fit)] if fit else ())]
    compared = comparison.compare(
        comparison.as_published(frame) if as_published else frame,
        models=models,
        where=where or (),
        by=by or (),
        units=system,
        along_ray=along_ray,
    )
    fitted = comparison.fit_shear(compared.ratios, fit, seed=seed) if fit else None
    _plot(compared, plot, against, plot_pm, system)
    listed = _listed(compared, system)
    if as_json:
        tables = {"statistics": compared.statistics, "ratios": listed}
        data = {name: table.to_dict("records") for name, table in tables.items()}
        missing = {"left_out": compared.left_out, "not_covered": compared.not_covered}
        missing["stale"] = compared.stale
        print_json(data | missing | {"fit": fitted and asdict(fitted), "along_ray": along_ray})
        return
    if as_csv:
        table = listed if each else compared.statistics
        print_csv(list(table.columns), table.itertuples(index=False))
    else:
        if each:
            differs = (listed["ray_ratio"].fillna(listed["ratio"]) != listed["ratio"]).any()
            hidden = ["note", "origin", *([] if differs else ["ray_ratio"])]
            _print(listed.drop(columns=hidden), "Each specimen")
        _print(compared.statistics, "Test / predicted" + ", moments along the ray" * along_ray)
    _print_remarks(compared, stderr=as_csv, every=each, named=bool(models))
    if fitted:
        _print_fit(fitted)


def _plot(
    compared: "Compared", plot: Path | None, x: str | None, pm: Path | None, system: "UnitSystem"
) -> None:
    if not (plot or pm):
        return
    from pipeline.report.comparison_figures import interaction_figure, ratio_figure
    from pipeline.report.saving import check_figure_path, save_figure

    for path in filter(None, (plot, pm)):
        check_figure_path(path)
    figures = {plot: ratio_figure(compared, x, system)} if plot else {}
    figures |= {pm: interaction_figure(compared)} if pm else {}
    for path, figure in figures.items():
        save_figure(figure, path, dpi=200)
        say(f"Wrote {path}", stderr=True)


def _listed(compared: "Compared", system: "UnitSystem") -> "pd.DataFrame":
    from pipeline.comparison.frame import kind_of_base_unit
    from pipeline.units import display_unit, to_display

    rows = compared.ratios
    kinds = rows["unit"].map({unit: kind_of_base_unit(unit) for unit in rows["unit"].unique()})
    scale = kinds.map(lambda kind: to_display(1.0, kind, system))
    table = rows[["specimen", "origin", "programme", "failure_mode", "prediction"]]
    return table.assign(
        **{str(name): compared.groups[name] for name in compared.groups if name not in table},
    ).assign(
        predicted=rows["value"] * scale,
        measured=rows["measured"] * scale,
        unit=kinds.map(lambda kind: display_unit(kind, system)),
        ratio=rows["ratio"],
        basis=rows["basis"],
        in_range=rows["in_range"] == 1,
        note=rows["note"],
        ray_ratio=rows["ray_ratio"],
    )


def _print(table: "pd.DataFrame", title: str) -> None:
    def shown(name: str, row: dict[Any, Any]) -> Any:
        value = row[name]
        if name == "in_range":
            return "yes" if int(value) else "no"  # as a group's label it is "1" or "0"
        if name not in (*_RATIOS, "std", "cov") or not isinstance(value, float) or value != value:
            return value
        at_least = name in _RATIOS and row["basis"] == "lower bound"
        return f"{'>=' if at_least else ''}{value:.3f}"

    rows = ([shown(name, row) for name in table.columns] for row in table.to_dict("records"))
    print_table([name.replace("_", " ") for name in table.columns], rows, title)


def _print_remarks(compared: "Compared", *, stderr: bool, every: bool, named: bool) -> None:
    remarks = [f"{b}: {text}" for b, text in _LEGEND.items() if b in set(compared.ratios["basis"])]
    if compared.ratios["prediction"].str.startswith("stiffness.").any():
        remarks.append(
            "stiffness: the measured EI is that of the whole member's secant, with shear "
            "deformation, cracking and any yielding in it. It is not the section's EI."
        )
    by_reason: dict[str, list[str]] = {}
    for specimen, reason in compared.left_out.items():
        by_reason.setdefault(reason, []).append(specimen)
    if by_reason:
        remarks.append(f"Specimens left out: {len(compared.left_out)}.")
    remarks += _listing(by_reason, every)
    if compared.stale:
        remarks.append("Counted, since none of their files has changed, but due to be run again:")
        remarks += _listing({"stale": list(compared.stale)}, every)
    if compared.not_covered and (named or every):
        remarks.append("Tests that a model does not cover, for their section or a missing length:")
        remarks += _listing(compared.not_covered, every)
    elif compared.not_covered:
        remarks.append("Not every model covers every section: --model NAME lists what it leaves.")
    if remarks:
        say("\n" + "\n".join(remarks), stderr=stderr)


def _listing(groups: dict[str, list[str]], every: bool) -> list[str]:
    lines = []
    for title, names in list(groups.items())[: None if every else _MOST_REASONS]:
        shown = names[: None if every else _MOST_NAMES]
        more = f" and {len(names) - len(shown)} more" if len(shown) < len(names) else ""
        lines.append(f"  {title.rstrip('.')}: {', '.join(shown)}{more}")
    cut = len(groups) > _MOST_REASONS or any(len(names) > _MOST_NAMES for names in groups.values())
    return lines + ["  --each or --json lists the rest."] * (cut and not every)


def _print_fit(fit: "ShearFit") -> None:
    print_table(
        ["coefficient", "published", "fitted", "95% low", "95% high"],
        [[name, *asdict(c).values()] for name, c in (("alpha", fit.alpha), ("beta", fit.beta))],
        f"{fit.prediction} refitted to {len(fit.specimens)} specimens",
    )
    scatters = {
        "published coefficients": fit.published,
        "fitted coefficients": fit.fitted,
        "each programme left out in turn": fit.held_out,
        **{f"  {name}": scatter for name, scatter in fit.programmes.items()},
    }
    print_table(
        ["with", "count", "mean", "cov", "rms error"],
        [[name, *asdict(scatter).values()] for name, scatter in scatters.items() if scatter],
        "Test / predicted",
    )
    for note in fit.notes:
        say(note)
