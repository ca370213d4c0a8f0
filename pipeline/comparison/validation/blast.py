"""Fouché Tables 9-1 to 9-6, a column at a time.

Each column is computed from the printed columns before it, so that one slip does not spread.
"""

from collections.abc import Iterable, Iterator, Mapping

from pipeline.comparison.validation import _blast_tables as printed
from pipeline.comparison.validation._blast_exceptions import EXCEPTIONS
from pipeline.comparison.validation.check import Check, Value
from pipeline.config.section import Section
from pipeline.models import plastic_moment
from pipeline.models.blast import dent, pins, response, vibration
from pipeline.models.fouche.stiffness import flexural_stiffness
from pipeline.models.properties import steel_stiffness
from pipeline.units.kinds import INCH, KIP, KSI

_LENGTH = 60 * INCH
"""Table 8-1 rounds this length to 1500 mm."""
_TRANSITION = 0.05 * 10 * INCH
_PSI = KSI / 1000
_PIN_MASS_PER_AREA = 161.52e-3 / 448e3
"""m/D of the jacketed columns is not printed. This is the ratio in the table's largest row."""
_EI_AS_WORKED = "Es (Io - Ii) + 0.8 Ec Ic (kip·in²)"


def checks() -> list[Check]:
    return [
        *_frequencies(),
        *_pins(),
        *_capacities(),
        *_walls(),
        *_deflections("9-5", printed.UNDENTED),
        *_deflections("9-6", printed.DENTED),
    ]


def _section(name: str, as_built: bool = False) -> Section:
    fyo, fyi, *sizes = printed.SECTIONS[name][:6]
    t_o, t_i, d_o, d_i = printed.AS_BUILT[name] if as_built and name in printed.AS_BUILT else sizes
    inner = {"diameter": d_i, "thickness": t_i, "fy": fyi}
    return Section.from_base_units(diameter=d_o, thickness=t_o, fy=fyo, fc=37.23, inner_tube=inner)


def _dynamic(name: str, as_built: bool = False) -> Section:
    return response.at_strain_rate(_section(name, as_built), steel=1.2, concrete=1.19)


def _checks(
    table: str, tolerances: Mapping[str, float], cells: Iterable[tuple[str, str, float, float]]
) -> Iterator[Check]:
    """Return a check for each quantity, from cells of (quantity, row, printed, computed)."""
    cells = list(cells)
    for quantity, tolerance in tolerances.items():
        why = EXCEPTIONS.get(f"{table} {quantity.split()[0]}", {})
        values = [Value(row, a, b, why.get(row, "")) for q, row, a, b in cells if q == quantity]
        if values:
            yield Check(f"Fouché Table {table}", quantity, values, tolerance)


def _frequencies() -> Iterator[Check]:
    cells = []
    for name, (ei, k_eq, mass, frequency) in printed.FREQUENCIES.items():
        section, unit = _section(name), KIP * INCH**2
        assert section.inner_tube
        # Inferred: a regression of the seven rows gives Es, -Es and 0.80 Ec for the three parts.
        inner = section.inner_tube.es * section.inner_tube.steel_inertia
        as_worked = flexural_stiffness(section, k=0.8) - 2 * inner
        cells += [
            ("EI (kip·in²)", name, ei, flexural_stiffness(section) / unit),
            (_EI_AS_WORKED, name, ei, as_worked / unit),
            ("K_eq (psi)", name, k_eq, vibration.equivalent_stiffness(ei * unit, _LENGTH) / _PSI),
            ("m (lb·s²/in²)", name, mass, vibration.mass_per_length(section) / _PSI),
            ("F (Hz)", name, frequency, vibration.frequency(k_eq * _PSI, mass * _PSI)),
        ]
    limits = {"EI (kip·in²)": 0.01, _EI_AS_WORKED: 0.002}
    limits |= {"K_eq (psi)": 0.001, "m (lb·s²/in²)": 0.01, "F (Hz)": 0.002}
    return _checks("9-1", limits, cells)


def _pins() -> Iterator[Check]:
    cells = []
    for name, (gaps, times, velocities, impulses) in printed.PINS.items():
        computed = pins.velocities([0, *gaps], [0, *(time * 1e-6 for time in times)]) / 1e3
        for number, (v, v_new, i) in enumerate(zip(velocities, computed, impulses, strict=True), 1):
            i_new = pins.specific_impulse(pins.line_impulse(v * 1e3, _PIN_MASS_PER_AREA), 1.0)
            row = f"{name} pin {number}"
            cells += [("v (m/s)", row, v, float(v_new)), ("i (MPa·ms)", row, i, float(i_new) * 1e3)]
    return _checks("9-2", {"v (m/s)": 0.01, "i (MPa·ms)": 0.005}, cells)


def _capacities() -> Iterator[Check]:
    cells = []
    for name, (*_, exact, square) in printed.SECTIONS.items():
        cells += [
            ("M_exact (kN·m)", name, exact, plastic_moment(_dynamic(name)) / 1e6),
            ("M (kN·m)", name, square, dent.dented_moment(_dynamic(name), 0.0) / 1e6),
        ]
    return _checks("9-3", {"M_exact (kN·m)": 0.005, "M (kN·m)": 0.005}, cells)


def _walls() -> Iterator[Check]:
    cells = []
    for name, (wall, p_eq) in printed.WALLS.items():
        diameters = printed.AS_BUILT.get(name, printed.SECTIONS[name][:6])[-2:]
        cells += [
            ("M_pw (kN·m/m)", name, wall, dent.wall_moment(_dynamic(name, as_built=True)) / 1e3),
            ("P_eq (kN/m)", name, p_eq, dent.crushing_force(wall * 1e3, *diameters)),
        ]
    return _checks("9-4", {"M_pw (kN·m/m)": 0.005, "P_eq (kN/m)": 0.005}, cells)


def _deflections(table: str, rows: Mapping[str, tuple[float, ...]]) -> Iterator[Check]:
    cells = []
    for name, (m_p, i_eq, depth, r_u, r_res, x_e, x_m) in rows.items():
        section = _section(name, as_built=True)
        load = response.effective_impulse(i_eq / 1e3, section.diameter)
        energy = response.kinetic_energy(load, vibration.mass_per_length(section))
        r_u1 = response.mean_resistance(r_u, r_res)
        deflection = response.dented_deflection(energy, r_u, r_u1, x_e, _TRANSITION)
        cells += [
            ("r_u (kN/m)", name, r_u, response.resistance(m_p * 1e6, _LENGTH)),
            ("X_e (mm)", name, x_e, response.elastic_limit(r_u, steel_stiffness(section), _LENGTH)),
            ("X_m (mm)", name, x_m, deflection),
        ]
        if depth:
            left = response.residual_resistance(r_u, depth, section.diameter)
            cells.append(("r_res (kN/m)", name, r_res, left))
    limits = {"r_u (kN/m)": 0.001, "r_res (kN/m)": 0.005, "X_e (mm)": 0.01, "X_m (mm)": 0.01}
    return _checks(table, limits, cells)
