"""Simulated tests with a known answer.

A specimen's own response is laid down first. The sensors' readings are then built from the
kinematics and statics of its rig, with nothing taken from ``pipeline``::

    truth = write_specimen(workspace, "sim", Beam().scene(), Recording(units="mixed", spikes=3))
    truth.peak_moment, truth.energy, truth.yield_moment, truth.at("displacement", times)

``python -m tests.support.simulate`` writes the logs of the examples again.
"""

from tests.support.simulate.axial import AxialColumn
from tests.support.simulate.beam import Beam, ThreePointBeam
from tests.support.simulate.column import Column
from tests.support.simulate.logs import Recording
from tests.support.simulate.scene import INCH, KIP, KSI, Scene, Truth, Tube
from tests.support.simulate.specimen import write_specimen, write_usual_test

__all__ = [
    "INCH",
    "KIP",
    "KSI",
    "AxialColumn",
    "Beam",
    "Column",
    "Recording",
    "Scene",
    "ThreePointBeam",
    "Truth",
    "Tube",
    "write_specimen",
    "write_usual_test",
]
