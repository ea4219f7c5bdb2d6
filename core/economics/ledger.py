"""The one ledger: it turns any battery flows into energy and money."""

from typing import NamedTuple

import numpy as np

from berthwise.core.arrays import Floats, kernel
from berthwise.core.battery import Battery


class Totals(NamedTuple):
    """Sums over the timeline, each an array with one entry for each design."""

    charged_mwh: Floats
    served_mwh: Floats
    sold_mwh: Floats
    charging_cost_eur: Floats
    consumer_revenue_eur: Floats
    wholesale_revenue_eur: Floats
    peak_step_mwh: Floats


@kernel
def settle(price: Floats, need_mwh: Floats, flows_mwh: Floats) -> Floats:
    """Return one design's Totals. Delivered energy goes to the vessel first, the rest to export."""
    charged = served = sold = cost = consumer = wholesale = peak = 0.0
    for t in range(len(price)):
        taken, delivered = max(flows_mwh[t], 0.0), max(-flows_mwh[t], 0.0)
        to_vessel = min(delivered, need_mwh[t])
        charged += taken
        served += to_vessel
        sold += delivered - to_vessel
        cost += price[t] * taken
        consumer += price[t] * to_vessel
        wholesale += price[t] * (delivered - to_vessel)
        peak = max(peak, need_mwh[t] + flows_mwh[t])
    return np.array([charged, served, sold, cost, consumer, wholesale, peak])


def stored_mwh(battery: Battery, flows_mwh: Floats) -> Floats:
    """Return the energy in the store at the end of each step."""
    moved_mwh = np.where(flows_mwh > 0, flows_mwh * battery.eta, flows_mwh / battery.eta)
    return np.cumsum(moved_mwh, dtype=np.float64) + battery.start_mwh
