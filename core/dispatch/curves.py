"""What the battery's flow costs in each step, whatever its size.

A step's cost is piecewise linear in the energy `z` that the battery takes at its terminals.
From most delivered to most taken, its tiers are: export, relieving the grid of the ships' load,
serving load that the connection cannot carry, and charging. Equal neighbouring steps form a block.
"""

from typing import NamedTuple

import numpy as np

from berthwise.core.arrays import Floats, Ints, run_edges
from berthwise.core.site import Site

# Prices that rank duties above all trade, and each above the one before.
NO_TRADE, OVER_CAP, UNSERVED, SHORT_AT_END = 1e6, 1e8, 1e11, 1e14


class Prices(NamedTuple):
    export: Floats
    relief: Floats
    charge: Floats


class Curves(NamedTuple):
    """Block `b` has the steps from `edges[b]`, and the rows of `tiers` from `first[b]`."""

    edges: Ints
    first: Ints
    tiers: Floats  # lowest z, highest z, price
    loads: Floats  # for each block: the need, its mean at the meter, and the month's number


def settled_prices(site: Site) -> Prices:
    return Prices(site.export_price, site.buy, site.charge_price)


def assumed_prices(site: Site, market_price: Floats) -> Prices:
    """Return the prices if the day-ahead price were this one. NaN forbids trade."""
    buy, sell = market_price + site.surcharge, market_price - site.tariff.feed_in_eur_per_mwh
    return Prices(
        np.nan_to_num(sell, nan=-NO_TRADE),
        np.nan_to_num(buy, nan=-NO_TRADE),
        np.nan_to_num(buy, nan=NO_TRADE),
    )


def block_edges(site: Site, prices: list[Prices], breaks: Ints | None = None) -> Ints:
    """Steps at a negative price stay apart: there it pays to charge and deliver in turn."""
    columns = [site.need_mwh, site.metered_mwh, site.import_mwh]
    for export, relief, charge in prices:
        columns += [export, relief, charge, np.where(charge < 0, np.arange(len(charge)), 0.0)]
    edges = np.union1d(run_edges(*columns), site.month_edges)
    return edges if breaks is None else np.union1d(edges, breaks)


def curves_of(site: Site, prices: Prices, edges: Ints) -> Curves:
    steps = edges[:-1]
    need, room = site.need_mwh[steps], site.import_mwh[steps] - site.need_mwh[steps]
    corners = [-need - site.export_mwh, -need, np.minimum(room, 0), 0 * need, np.maximum(room, 0)]
    # Of two ships that cannot both be served, the earlier one is.
    unserved = UNSERVED * (2 - steps / edges[-1])
    slopes = [prices.export[steps], prices.relief[steps], unserved, prices.charge[steps]]
    tiers = np.array([corners[:-1], corners[1:], slopes]).T
    used = tiers[:, :, 1] > tiers[:, :, 0]
    month = np.searchsorted(site.month_edges, steps, side="right") - 1
    return Curves(
        edges,
        np.concatenate([[0], used.sum(axis=1).cumsum()]),
        np.ascontiguousarray(tiers[used]),
        np.column_stack([need, site.metered_mwh[steps], month]),
    )
