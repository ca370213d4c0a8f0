"""Figures of a revision's gauges, and the table of all instrument and material figures."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from pipeline.config.section import Section
from pipeline.models import fibre_curve
from pipeline.report import coupon_figure, field_figures
from pipeline.report.drawing import (
    BLACK,
    GREY,
    GroupFigure,
    finish,
    in_unit,
    line,
    marker,
    names,
    say_why_empty,
    shown,
    style,
    titled,
)
from pipeline.report.stored import load_name, loading_of, section_of
from pipeline.results import Array
from pipeline.units import UnitSystem


def plot_rosettes(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw shear against both principal strains, with each rosette's first yield."""
    group = tree["rosettes"].to_dataset()
    shear, time = _load(tree, group, units), group["time"].values
    yields = group["yield_time"].values, shown(group[f"yield_{load_name(tree)}"], units)
    for variable in ("major_strain", "minor_strain"):
        strains = shown(group[variable], units)
        for i, name in enumerate(names(group["rosette"])):
            line(ax, strains[i], shear, label=name, **style(i))
            if np.isfinite(yields[0][i]):
                at = np.interp(yields[0][i], time, strains[i]), yields[1][i]
                ax.plot(*at, color="white", ls="", zorder=3, label="first yield", **marker(0))
    x_label = titled("Minor and major principal strain", "strain", units)
    return finish(ax, x_label, _load_label(tree, units))


def plot_von_mises(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw each rosette's stress up to its first yield, against the shear at flexural yield."""
    group = tree["rosettes"].to_dataset()
    shear, stress = np.abs(_load(tree, group, units)), shown(group["von_mises"], units)
    for i, name in enumerate(names(group["rosette"])):
        line(ax, stress[i], shear, label=name, **style(i))
    for i, kind in enumerate(("flexural", "shear")):
        if np.isfinite(level := float(shown(group[f"shear_at_{kind}_yield"], units))):
            ax.axhline(level, color=GREY, lw=0.9, ls=("--", ":")[i], label=f"first {kind} yield")
    x_label = titled("Von Mises stress, until first yield", "stress", units)
    return finish(ax, x_label, _load_label(tree, units))


def plot_moment_curvature(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw each profile's curve, the fibre analysis, and each predicted EI with its ratio."""
    group = tree["profiles"].to_dataset()
    curvature, moment = shown(group["curvature"], units), shown(group["moment"], units)
    known = np.isfinite(curvature + moment)
    if not known.any():
        return say_why_empty(ax, names(group["reason"]))
    for i, name in enumerate(names(group["profile"])):
        if known[i].any():
            line(ax, curvature[i], moment[i], label=name, **style(i))
    if "stiffness" in tree.children:
        _predicted_slopes(tree["stiffness"].to_dataset(), group, ax, units)
    if section := section_of(tree):
        _fibre_curve(section, loading_of(tree).axial_load, group["curvature"].values, ax, units)
    x_label, y_label = titled("Curvature", "curvature", units), titled("Moment", "moment", units)
    return finish(ax, x_label, y_label)


def _fibre_curve(
    section: Section, axial_load: float, measured: Array, ax: Axes, units: UnitSystem
) -> None:
    """Draw the fibre analysis as far in each direction as the gauges went."""
    ends = np.nanmin(measured), np.nanmax(measured)
    for end in (end for end in ends if abs(end) > 0.1 * np.abs(ends).max()):
        curve = fibre_curve(section, axial_load, end)
        x, y = (in_unit(curve[name], name, units) for name in ("curvature", "moment"))
        ax.plot(x, y, "--", color=BLACK, linewidth=1.2, zorder=3, label="fibre analysis")


def _predicted_slopes(found: xr.Dataset, group: xr.Dataset, ax: Axes, units: UnitSystem) -> None:
    moment = group["moment"].sel(profile=found["profile"].item())
    ends = xr.DataArray([float(moment.min()), float(moment.max())], attrs={"quantity": "moment"})
    for i, name in enumerate(names(found["model"])):
        curvature = (ends / found["predicted"].values[i]).assign_attrs(quantity="curvature")
        label = f"EI, {name.removeprefix('stiffness.')} ({found['ratio'].values[i]:.2f})"
        look = style(i + 1) | marker(i)
        look.update(color=GREY, linewidth=0.7, markersize=4, markevery=[1])
        ax.plot(shown(curvature, units), shown(ends, units), label=label, **look)


def plot_strain_profiles(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw strain over the depth at each key point, for the most curved profile."""
    group = tree["profiles"].to_dataset()
    name = names(group["profile"])[int(group["largest_curvature"].fillna(-1).values.argmax())]
    gauges = group.isel(gauge=group["gauge_profile"].values == name).sortby("level")
    strain, level = shown(gauges["strain"], units), shown(gauges["level"], units)
    for i, point in enumerate(names(group["key_point"])):
        seen = np.isfinite(strain[:, i])
        if seen.any():
            ax.plot(strain[seen, i], level[seen], lw=1.1, label=point, **style(i), **marker(i))
    ax.axvline(0, color=GREY, linewidth=0.6)
    x_label = titled(f"Strain at {name}", "strain", units)
    return finish(ax, x_label, titled("Level from the centre", "length", units))


def plot_yield_spread(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the largest strain so far along the member, at each key point."""
    group = tree["yield_spread"].to_dataset()
    position, demand = shown(group["position"], units), group["demand"].values
    for i, point in enumerate(names(group["key_point"])):
        ax.plot(demand[:, i], position, linewidth=1.1, label=point, **style(i), **marker(i))
    ax.axvline(1, color=GREY, linewidth=0.9, label="yield")
    ends = [float(shown(group[name], units)) for name in ("yielded_from", "yielded_to")]
    if np.isfinite(ends).all():
        ax.axhspan(ends[0], ends[1], color=GREY, alpha=0.1, linewidth=0)
    ax.set_xlim(left=0)
    y_label = titled("Position along the member", "length", units)
    return finish(ax, "Largest strain so far over yield strain", y_label)


def plot_cracking(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw shear against the strain of each embedded gauge, with each location's first crack."""
    group = tree["cracking"].to_dataset()
    shear, strain = _load(tree, group, units), shown(group["strain"], units)
    gauges = names(group["gauge"])
    for i, (name, place) in enumerate(zip(gauges, names(group["gauge_location"]), strict=True)):
        line(ax, strain[i], shear, label=name if name == place else f"{name}: {place}", **style(i))
    cracks = group["crack_time"].values, shown(group[f"crack_{load_name(tree)}"], units)
    for name, time, level in zip(names(group["seen_by"]), *cracks, strict=True):
        if np.isfinite(time):
            at = np.interp(time, group["time"].values, strain[gauges.index(name)]), level
            ax.plot(*at, color="white", linestyle="", zorder=3, label="crack", **marker(0))
    return finish(ax, titled("Concrete strain", "strain", units), _load_label(tree, units))


def plot_slip(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw shear against the slip of the fill at each end."""
    group = tree["slip"].to_dataset()
    shear, slip = _load(tree, group, units), shown(group["slip"], units)
    for i, name in enumerate(names(group["end"])):
        line(ax, slip[i], shear, label=name, **style(i))
    return finish(ax, titled("End slip", "length", units), _load_label(tree, units))


def plot_out_of_plane(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the path of a column's tip, in plan."""
    group = tree["out_of_plane"].to_dataset()
    line(ax, shown(group["in_plane"], units), shown(group["movement"], units), **style(0))
    reach = max(0.05 * np.abs(ax.get_xlim()).max(), np.abs(ax.get_ylim()).max())
    ax.set_ylim(-reach, reach)  # so that mere noise does not fill the figure
    labels = (titled(f"Tip, {name}", "length", units) for name in ("in plane", "out of plane"))
    return finish(ax, *labels)


def _load_label(tree: xr.DataTree, units: UnitSystem) -> str:
    return titled(load_name(tree).capitalize(), "force", units)


def _load(tree: xr.DataTree, group: xr.Dataset, units: UnitSystem) -> Array:
    response = tree["response"].to_dataset()
    values = shown(response[load_name(tree)], units)
    return np.asarray(np.interp(group["time"].values, response["time"].values, values))


INSTRUMENT_FIGURES = {
    name: GroupFigure(*figure)
    for name, figure in {
        "rosettes": ("Rosette strains", "rosettes", plot_rosettes),
        "von-mises": ("Von Mises stress at the rosettes", "rosettes", plot_von_mises),
        "moment-curvature": (
            "Moment, curvature and predicted EI (test/predicted)",
            "profiles",
            plot_moment_curvature,
        ),
        "strain-profiles": ("Strain profiles", "profiles", plot_strain_profiles),
        "yield-spread": ("Spread of yielding", "yield_spread", plot_yield_spread),
        "cracking": ("Cracking of the fill", "cracking", plot_cracking),
        "slip": ("End slip", "slip", plot_slip),
        "displacement-field": ("Displaced grid", "fields", field_figures.plot_displacement_field),
        "shear-field": ("Shear strain field", "fields", field_figures.plot_strain_field),
        "axial-field": ("Axial strain field", "fields", field_figures.plot_axial_strain_field),
        "deflection-split": (
            "Shear and flexure",
            "deflection_split",
            field_figures.plot_deflection_split,
        ),
        "out-of-plane": ("Movement out of plane", "out_of_plane", plot_out_of_plane),
        "coupons": ("Coupons", "coupons", coupon_figure.plot_coupons),
        "coupon-yield": ("Coupons, to yield", "coupons", coupon_figure.plot_coupon_yield),
        "push-through": ("Push-through tests", "push_through", coupon_figure.plot_push_through),
    }.items()
}
