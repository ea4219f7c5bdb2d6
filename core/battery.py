"""The physical battery that a strategy runs."""

import math
from typing import NamedTuple

from berthwise.core.catalogue import Technology
from berthwise.core.clock import STEP_H


class Battery(NamedTuple):
    """`step_mwh` is the most energy at the AC terminals in one step; `eta` applies each way."""

    step_mwh: float
    floor_mwh: float
    top_mwh: float
    start_mwh: float
    eta: float


def battery_of(row: Technology, power_mw: float, duration_h: float, start_share: float) -> Battery:
    energy_mwh = power_mw * duration_h
    floor_mwh, top_mwh = row.floor_share * energy_mwh, row.top_share * energy_mwh
    start_mwh = max(start_share * top_mwh, floor_mwh)
    return Battery(power_mw * STEP_H, floor_mwh, top_mwh, start_mwh, math.sqrt(row.round_trip))
