"""Values that pass from a test's files to its results, where a slip would look plausible."""

import numpy as np
import pytest

from pipeline import Database
from pipeline.comparison.specimen import basis_of
from tests.support.labs import edit, write_curve


def add_column(lab, heading, values):
    """``values`` is a function of the stroke in mm."""
    log = lab / "raw/a/test.csv"
    header, *rows = log.read_text().splitlines()
    rows = [f"{row},{values(float(row.split(',')[1])):.9g}" for row in rows]
    log.write_text("\n".join([f"{header},{heading}", *rows, ""]))


def test_predictions_take_the_logged_axial_load_at_the_peak(tmp_path, process):
    """It is stated as 500 kN, and logged as rising from 480 kN to 540 kN: 520 kN at the peak."""
    for name, load in (("a", 500), ("at the peak", 520), ("as stated", 500)):
        rig = f'kind = "cantilever"\naxial_load = "{load} kN"'
        file = write_curve(tmp_path, name, 60 + len(name))
        edit(file, 'kind = "curve"', rig)
        edit(file, "displacement =", "tip_displacement =")
    add_column(tmp_path, "Axial [kN]", lambda stroke: 480 + stroke)
    with (tmp_path / "configs/specimens/a.toml").open("a") as file:
        file.write('axial_force = { log = "test", column = "Axial" }\n')
    process(tmp_path)
    database = Database(tmp_path)
    assert database.specimens(specimen="a")["axial_load"].item() == pytest.approx(520e3)
    found = database.comparisons(prediction="moment.psdm").set_index("specimen")["value"]
    assert found["a"] == pytest.approx(found["at the peak"], rel=1e-9)
    assert found["a"] != pytest.approx(found["as stated"], rel=1e-4)


def test_the_bars_yield_at_their_own_strain_and_the_tube_at_its_own(tmp_path, process):
    """Both gauges read 100 µε a millimetre. The tube yields at 1750 µε, the bars at 2500 µε."""
    file = write_curve(tmp_path, "a")
    bars = 'count = 6, bar_area = "100 mm^2", radius = "60 mm", fy = "475 MPa", es = "190 GPa"'
    edit(file, "[section]", f'[section]\nes = "200 GPa"\nrebar = {{ {bars} }}')
    with file.open("a") as specimen:
        for role in ("yield_strain", "bar_strain"):
            add_column(tmp_path, f"{role} [microstrain]", lambda stroke: 100 * stroke)
            specimen.write(f'{role} = {{ log = "test", column = "{role}" }}\n')
    process(tmp_path)
    points = Database(tmp_path).results("a")["points"]["positive"]
    assert points["yield"]["displacement"] == pytest.approx(17.5)
    assert points["bar_yield"]["displacement"] == pytest.approx(25)


@pytest.mark.parametrize(
    ("m_over_vd", "basis"),
    [(0.5, "mode unknown"), (1, "mode unknown"), (np.nextafter(1, 2), "lower bound")],
)
def test_with_no_failure_mode_a_peak_shear_is_a_lower_bound_beyond_one_diameter(m_over_vd, basis):
    assert basis_of("shear.wsdot-2012", None, m_over_vd) == basis
    assert basis_of("shear.wsdot-2012", "shear", m_over_vd) == "measured"
    assert basis_of("moment.psdm", None, m_over_vd) == "measured"
