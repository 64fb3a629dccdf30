"""Angle blocks, by autocollimator (EURAMET.L-K3)."""

from abbe import __version__
from abbe.plugin import Artefact, hookimpl
from abbe_angle_block.measurement import AngleBlockMeasurement
from abbe_angle_block.procedure import build
from abbe_angle_block.published import BLOCK_30, CASES


@hookimpl
def abbe_artefacts() -> list[Artefact[AngleBlockMeasurement]]:
    return [
        Artefact(
            name="angle_block",
            version=__version__,
            description="Deviation of angle blocks from their nominal angle (EURAMET.L-K3)",
            measurement=AngleBlockMeasurement,
            build=build,
            example=BLOCK_30,
            cases=CASES,
        )
    ]
