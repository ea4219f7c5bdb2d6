"""Choose each month's cap on import, and the contracted power, together with the trading.

The cost is convex in each cap. A month's trading is valued on its own, from the fullest store
that the caps before it allow, which also keeps the twelve caps feasible together.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy.optimize import minimize_scalar

from berthwise.core.arrays import Floats
from berthwise.core.battery import Battery
from berthwise.core.clock import STEP_H
from berthwise.core.dispatch import exact, shaving
from berthwise.core.dispatch.optimal import settled_curves
from berthwise.core.site import Site

_PRECISION = 0.002  # of the range searched
_NO_FLOWS = np.zeros(0)


def _cheapest(cost: Callable[[float], float], low: float, high: float) -> float:
    """Minimise a convex cost. The answer is often the lowest cap that can be held."""
    precision = _PRECISION * (high - low)
    if precision <= 0 or cost(low + precision) >= cost(low):
        return low
    options = {"xatol": precision}
    return float(minimize_scalar(cost, bounds=(low, high), method="bounded", options=options).x)


class _Months:
    """A site's months and one battery. Caps are MWh in a step; energy counts from the floor."""

    def __init__(self, site: Site, battery: Battery, wear: float) -> None:
        self.battery, self.wear, self.curves = battery, wear, settled_curves(site)
        self.count = len(site.month_edges) - 1
        self.blocks = np.searchsorted(self.curves.edges, site.month_edges).tolist()
        self.loads = [shaving.load_of(site, month) for month in range(self.count)]
        self.keeps = shaving.month_end_needs(site, battery)
        self.rates = (site.peak_eur_per_mw / STEP_H).tolist()
        prices = np.add.reduceat(site.sell, site.month_edges[:-1]) / np.diff(site.month_edges)
        self.worths = prices.tolist()
        self.window = battery.top_mwh - battery.floor_mwh
        self.start = battery.start_mwh - battery.floor_mwh
        # Each month's lowest cap if the month before leaves it a full store, and what it needs.
        self.floors = [self._lowest(m, self.window if m else self.start) for m in range(self.count)]
        self.needs = [
            shaving.needed(load, battery, cap, keep)
            for load, cap, keep in zip(self.loads, self.floors, self.keeps, strict=True)
        ]

    def _lowest(self, month: int, stored: float) -> float:
        return shaving.lowest_cap(self.loads[month], self.battery, stored, self.keeps[month])

    def lowest(self, month: int, stored: float) -> float:
        return self.floors[month] if stored >= self.needs[month] else self._lowest(month, stored)

    def fullest(self, month: int, stored: float, cap: float) -> float:
        return shaving.run(self.loads[month], self.battery, cap, stored, _NO_FLOWS)[1]

    def cost(self, month: int, stored: float, cap: float) -> float:
        """Return the month's trading and peak charge, and what its cap forces on the next."""
        battery = self.battery._replace(start_mwh=self.battery.floor_mwh + stored)
        begin, end = self.blocks[month : month + 2]
        caps, worth = np.full(self.count, cap), self.worths[month]
        cost = exact.least_cost(self.curves, begin, end, battery, self.wear, caps, worth)
        if month + 1 < self.count and self.needs[month + 1] > 0:
            forced = self.lowest(month + 1, self.fullest(month, stored, cap))
            cost += self.rates[month + 1] * (forced - self.floors[month + 1])
        return float(cost + self.rates[month] * cap)


@lru_cache(maxsize=64)
def best_caps_mwh(site: Site, battery: Battery, wear: float) -> Floats:
    months = _Months(site, battery, wear)
    caps, starts, stored = [], [], months.start
    for month, load in enumerate(months.loads):
        highest = min(load.metered_mwh.max() + battery.step_mwh, load.import_mwh.max())
        cap = low = months.lowest(month, stored)
        if months.rates[month]:
            cap = _cheapest(partial(months.cost, month, stored), low, highest)
        caps.append(cap if months.rates[month] else max(highest, low))
        starts.append(stored)
        stored = months.fullest(month, stored, caps[-1])
    if rate := site.chosen_contract_eur_per_mw / STEP_H:
        caps = _under_contract(site, months, caps, starts, rate)
    return np.array(caps)


def _under_contract(
    site: Site, months: _Months, caps: list[float], starts: list[float], rate: float
) -> list[float]:
    """Lower the highest caps to the contracted power that costs least."""
    own = [months.cost(month, starts[month], cap) for month, cap in enumerate(caps)]

    def cost(contract: float) -> float:
        above = [month for month, cap in enumerate(caps) if cap > contract]
        return rate * contract + sum(months.cost(m, starts[m], contract) - own[m] for m in above)

    least = shaving.lowest_cap(
        shaving.load_of(site), months.battery, months.start, months.keeps[-1]
    )
    contract = _cheapest(cost, least, max(caps))
    # A month may have to leave more behind, now that the next one cannot pass the contract.
    keeps = [months.keeps[-1]]
    for load in months.loads[:0:-1]:
        keeps.append(shaving.needed(load, months.battery, contract, keeps[-1]))
    held, stored = [], months.start
    for month, (load, keep) in enumerate(zip(months.loads, keeps[::-1], strict=True)):
        cap = min(caps[month], contract)
        short, left = shaving.run(load, months.battery, cap, stored, _NO_FLOWS)
        if short > 1e-9 or left < keep:
            cap = max(cap, shaving.lowest_cap(load, months.battery, stored, keep))
        held.append(cap)
        stored = months.fullest(month, stored, cap)
    return held
