"""The cheapest converter and single store, without a solver.

The converter is capped: the store delivers above the cap and recharges under it, and must be full
again for the next call. Power here is at the bus, after the converter's loss.
"""

import math
from typing import NamedTuple

import numpy as np

from berthwise.core.arrays import Floats, kernel
from berthwise.core.quay.load import Profile
from berthwise.core.quay.study import QuayStudy, Store

_OVER_LIMIT_EUR_PER_KW = 1e9


class Size(NamedTuple):
    """`drawn_kw` is the most that the converter takes from the grid. `energy_kwh` is nameplate."""

    drawn_kw: float
    power_kw: float
    energy_kwh: float


def bus_eur_per_kw(study: QuayStudy) -> float:
    return study.converter_eur_per_kw * (1 + study.converter_margin) / study.converter_efficiency


def cheapest(study: QuayStudy, profile: Profile, store: Store) -> Size | None:
    """Return the smallest investment, which may have no store; None if none fits the grid."""
    cap_kw, power_kw, usable_kwh = _search(
        profile.hours,
        profile.demand_kw,
        profile.peak_kw,
        study.grid_limit_kw * study.converter_efficiency,
        study.storage_efficiency,
        store.loss_per_h,
        (store.module_kw, store.module_kwh * study.usable_share),
        (bus_eur_per_kw(study), store.eur_per_kw, store.eur_per_unit),
    )
    drawn_kw = cap_kw / study.converter_efficiency
    fits = drawn_kw <= study.grid_limit_kw * (1 + 1e-9)
    return Size(drawn_kw, power_kw, usable_kwh / study.usable_share) if fits else None


@kernel
def _least_cap(
    hours: Floats,
    demand: Floats,
    kept: Floats,
    eta: float,
    peak: float,
    power: float,
    energy: float,
) -> float:
    """The lowest charge is concave in the cap, so Newton's method ends on the exact answer."""
    cap = max(peak - power, 0.0)
    for _ in range(200):
        stored, slope, rise = energy, 0.0, 0.0
        for t in range(len(hours)):
            stored, slope, gap = stored * kept[t], slope * kept[t], demand[t] - cap
            if gap > 0:
                stored, slope = stored - gap * hours[t] / eta, slope + hours[t] / eta
                if stored < 0:
                    rise = max(rise, -stored / slope)
            else:
                stored += eta * min(-gap, power) * hours[t]
                slope += eta * hours[t] if -gap < power else 0.0
                if stored >= energy:
                    stored, slope = energy, 0.0
        if stored < energy * (1 - 1e-9):
            rise = max(rise, (energy - stored) / slope if slope > 0 else np.inf)
        if rise < 1e-9 * peak:
            break
        cap += rise
        if cap >= peak:
            return peak
    return cap


@kernel
def _search(
    hours: Floats,
    demand: Floats,
    peak: float,
    limit: float,
    eta: float,
    loss_per_h: float,
    module: tuple[float, float],
    prices: tuple[float, float, float],
) -> tuple[float, float, float]:
    """The investment is convex in the number of modules, so a bisection finds its least."""
    kept = np.exp(np.log1p(-loss_per_h) * hours)
    per_cap, per_kw, per_unit = prices
    best = (peak, 0.0, 0.0)
    best_eur = per_cap * peak + _OVER_LIMIT_EUR_PER_KW * max(peak - limit, 0.0)
    most_units = 200 if per_unit else 1
    most_modules = math.ceil(peak / module[0]) * (1 if per_unit or peak <= limit else 64)
    for units in range(1, most_units + 1):
        if units * per_unit >= best_eur:
            break
        low, high, found_eur = 1, most_modules, np.inf
        while True:
            middle, before_eur = (low + high) // 2, np.inf
            for count in (middle, middle + 1):
                power, energy = count * module[0], (units if per_unit else count) * module[1]
                cap = _least_cap(hours, demand, kept, eta, peak, power, energy)
                before_eur, found_eur = found_eur, per_cap * cap + per_kw * power + per_unit * units
                found_eur += _OVER_LIMIT_EUR_PER_KW * max(cap - limit, 0.0)
                if found_eur < best_eur:
                    best, best_eur = (cap, power, energy), found_eur
            if high - low <= 1:
                break
            low, high = (middle + 1, high) if found_eur < before_eur else (low, middle)
    return best


@kernel
def run(
    hours: Floats,
    demand: Floats,
    eta: float,
    loss_per_h: float,
    cap: float,
    power: float,
    energy: float,
) -> Floats:
    """Return what the store delivers in each stretch (negative: takes), and then holds."""
    trace, stored = np.empty((2, len(hours))), energy
    for t in range(len(hours)):
        stored *= (1 - loss_per_h) ** hours[t]
        flow = demand[t] - cap
        if flow <= 0:
            flow = -min(-flow, power, (energy - stored) / (eta * hours[t]) if hours[t] else 0.0)
        stored -= flow * hours[t] * (1 / eta if flow > 0 else eta)
        trace[0, t], trace[1, t] = flow, stored
    return trace
