"""Passes on a record that is already shear force against displacement, with no correction."""

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.rig import Curve
from pipeline.rigs.checks import axial_force
from pipeline.rigs.response import Response
from pipeline.rigs.sensors import Sensors


def respond(rig: Curve, settings: CorrectionSettings, sensors: Sensors) -> Response:
    source = sensors.displacement(*map(sensors.channel, rig.roles.displacements))
    displacement = sensors.values_or_nan(source)
    main = {"shear": sensors.force, "displacement": displacement}
    if rig.height:
        main |= {"moment": sensors.force * rig.height, "drift": 100 * displacement / rig.height}
    histories = {"force": sensors.force} | main
    histories |= {f"uncorrected_{name}": values for name, values in main.items()}
    logged = sensors.channel("axial_force")
    _, flags = axial_force(sensors, rig.axial_load, logged)
    if logged.values is not None:
        histories["axial_force"] = logged.values
    return Response(histories, source, None, rig.axial_load, flags=flags)
