"""Figures of material tests: coupons and push-through tests."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline.analysis.materials.coupon import PROOF_STRAIN
from pipeline.report.drawing import GREY, finish, marker, names, plain, shown, style, titled
from pipeline.units import UnitSystem, display_unit


def coupon_figure(coupons: xr.Dataset, units: UnitSystem, title: str = "") -> Figure:
    """Draw the whole of each curve beside its start, where the fit can be judged."""
    tree = xr.DataTree.from_dict({"coupons": coupons})
    figure = Figure(figsize=(11, 4.5), layout="constrained")
    whole, start = figure.subplots(1, 2)
    plot_coupons(tree, whole, units).set_title(plain(title), loc="left", parse_math=False)
    plot_coupon_yield(tree, start, units)
    return figure


def plot_coupons(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw stress against strain up to fracture."""
    group = tree["coupons"].to_dataset()
    strain, stress = shown(group["strain"], units), shown(group["stress"], units)
    peaks = shown(group["strain_at_fu"], units), shown(group["coupon_fu"], units)
    for i, name in enumerate(names(group["coupon"])):
        label = f"{name}: fu = {peaks[1][i]:.4g} {display_unit('stress', units)}"
        if np.isfinite(elongation := group["coupon_elongation"].values[i]):
            label += f", elongation {elongation:.1f}%"
        ax.plot(strain[i], stress[i], linewidth=1.2, label=label, **style(i))
        ax.plot(peaks[0][i], peaks[1][i], color=style(i)["color"], **marker(3))
    return _stress_strain(ax, units)


def plot_coupon_yield(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the start of each curve, with its fitted range and its 0.2% offset line."""
    group = tree["coupons"].to_dataset()
    strain, stress = shown(group["strain"], units), shown(group["stress"], units)
    es, fy, fu = (shown(group[f"coupon_{name}"], units) for name in ("es", "fy", "fu"))
    fitted, unit = shown(group["fitted"], units), display_unit("stress", units)
    tops = np.where(np.isnan(fy), fu, fy)
    reach = 160 * (PROOF_STRAIN + (tops / es).max())
    for i, name in enumerate(names(group["coupon"])):
        proof = f"fy = {fy[i]:.4g} {unit}" if np.isfinite(fy[i]) else "no fy"
        label = f"{name}: {proof}, es = {es[i]:,.0f} {unit}"
        ax.plot(strain[i], stress[i], linewidth=1.2, label=label, **style(i))
        ends = np.array([0, 1.1 * tops[i]])
        ax.plot(
            100 * (PROOF_STRAIN + ends / es[i]), ends, ":", color=GREY, lw=0.8, label="0.2% offset"
        )
        band = 100 * fitted[i] / es[i], fitted[i]
        ax.plot(*band, color=GREY, lw=6, alpha=0.3, solid_capstyle="butt", label="fitted range")
        ax.plot(100 * (PROOF_STRAIN + fy[i] / es[i]), fy[i], color=style(i)["color"], **marker(0))
    ax.set(xlim=(-0.04 * reach, reach), ylim=(0, 1.2 * tops.max()))
    return _stress_strain(ax, units)


def plot_push_through(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw bond stress against slip, with each test's peak."""
    group = tree["push_through"].to_dataset()
    slip, stress, peak_slip, peak = (
        shown(group[name], units) for name in ("slip", "stress", "peak_slip", "peak_stress")
    )
    for i, name in enumerate(names(group["test"])):
        ax.plot(slip[i], stress[i], linewidth=1.2, label=name, **style(i))
        ax.plot(peak_slip[i], peak[i], color=style(i)["color"], **marker(i))
    return finish(ax, titled("Slip", "length", units), titled("Bond stress", "stress", units))


def _stress_strain(ax: Axes, units: UnitSystem) -> Axes:
    return finish(ax, titled("Strain", "strain", units), titled("Stress", "stress", units))
