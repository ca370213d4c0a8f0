"""Figures of the hammer test, the shorting pins and the response to an impulse."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from pipeline.report.drawing import (
    COLOURS,
    GREY,
    GroupFigure,
    finish,
    marker,
    names,
    say_why_empty,
    shown,
    style,
    titled,
)
from pipeline.units import UnitSystem

_NO_DENT = "No dent was given or predicted."
_NO_DEFLECTION = "The file gives no impulse.equivalent."


def plot_hammer_history(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw raw and filtered acceleration, with the envelope of the fitted mode."""
    group = tree["hammer"].to_dataset()
    if "filtered" not in group:
        return say_why_empty(ax, names(group["reason"]))
    time, envelope = group["time"].values, shown(group["envelope"], units)
    band = f"{float(group['filter_low']):.4g} to {float(group['filter_high']):.4g} Hz"
    ax.plot(time, shown(group["acceleration"], units), color=GREY, lw=0.5, label="recorded")
    ax.plot(time, shown(group["filtered"], units), lw=0.9, label=f"filtered, {band}", **style(0))
    fit = f"fitted decay, {float(group['damping']):.3g}% damping"
    for sign in (1, -1):
        ax.plot(time, sign * envelope, label=fit, **style(1))
    return finish(ax, "Time [s]", titled("Acceleration", "acceleration", units))


def plot_hammer_spectrum(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the power spectrum, with the fitted and the predicted frequency."""
    group = tree["hammer"].to_dataset()
    if "power" not in group:
        return say_why_empty(ax, names(group["reason"]))
    ax.semilogy(group["spectral_line"].values, group["power"].values, lw=0.9, **style(0))
    marked = {"frequency": "measured", "predicted_frequency": "predicted"}
    for i, (name, label) in enumerate(marked.items(), 1):
        if name in group:
            value = float(group[name])
            ax.axvline(value, lw=1.1, label=f"{label}, {value:.4g} Hz", **style(i))
    ax.set(xlim=(0, None), ylim=(1e-6, 2))
    return finish(ax, "Frequency [Hz]", "Power over its peak")


def plot_pin_velocity(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the back face's velocity as each pin closed."""
    group = tree["pins"].to_dataset()
    velocity, time = shown(group["velocity"], units), group["closing_time"].values * 1e3
    known = np.isfinite(velocity)
    if not known.any():
        return say_why_empty(ax, ["Fewer than two pins closed."])
    ax.plot(time[known], velocity[known], label="since the pin before", **style(0), **marker(0))
    if np.isfinite(mean := float(shown(group["mean_velocity"], units))):
        ax.axhline(mean, label="line fitted to all pins", **style(1))
    ax.set_ylim(0, 1.15 * velocity[known].max() or None)
    return finish(ax, "Time [ms]", titled("Velocity", "velocity", units))


def plot_dented_capacity(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw moment capacity against the depth of the dent."""
    group = tree["impulse"].to_dataset()
    if "trial_dent" not in group:
        return say_why_empty(ax, [_NO_DENT])
    curves = {"trial_moment": "substitute section", "trial_moment_bound": "Fouché Eq. 9-45"}
    for i, (name, label) in enumerate(curves.items()):
        ax.plot(
            shown(group["trial_dent"], units), shown(group[name], units), label=label, **style(i)
        )
    ax.axvline(float(shown(group["dent"], units)), color=GREY, ls=":", label="this dent")
    ax.set(xlim=(0, None), ylim=(0, None))
    return finish(ax, titled("Dent depth", "length", units), titled("Moment", "moment", units))


def plot_resistance(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the resistance function, as far as the impulse drives it; its area is the energy."""
    group = tree["impulse"].to_dataset()
    if "resistance" not in group:
        return say_why_empty(ax, [_NO_DEFLECTION])
    x, r = (shown(group[name], units) for name in ("path_deflection", "path_resistance"))
    ax.plot(x, r, label="resistance", **style(0))
    ax.fill_between(x, r, color=COLOURS[0], alpha=0.12, lw=0)
    ax.plot(x[-1], r[-1], color=COLOURS[1], ls="", label="peak deflection", **marker(0))
    ax.set(xlim=(0, None), ylim=(0, None))
    x_label = titled("Deflection by bending", "length", units)
    return finish(ax, x_label, titled("Resistance", "line_force", units))


DYNAMIC_FIGURES = {
    "hammer-history": GroupFigure("Hammer test", "hammer", plot_hammer_history, "filtered"),
    "hammer-spectrum": GroupFigure("Hammer spectrum", "hammer", plot_hammer_spectrum, "power"),
    "pin-velocity": GroupFigure("Shorting pins", "pins", plot_pin_velocity, "velocity"),
    "dented-capacity": GroupFigure("Dented capacity", "impulse", plot_dented_capacity, "dent"),
    "resistance": GroupFigure("Response to the impulse", "impulse", plot_resistance, "resistance"),
}
