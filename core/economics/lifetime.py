"""Lifetime cost, after van Kleef (2023), section 3.3."""

import math
from typing import NamedTuple

import numpy as np

from berthwise.core.arrays import Floats, kernel
from berthwise.core.catalogue import CAPEX_PARTS, LOCATION_FACTORS
from berthwise.core.study import Study

COST_PARTS = ("Investment", "Replacements", "Upkeep", "Removal", "Value left")
_INVESTMENT, _REPLACEMENTS, _UPKEEP, _REMOVAL, _VALUE_LEFT = range(len(COST_PARTS))
_BLOCK, _EPC = (list(CAPEX_PARTS).index(part) for part in ("storage_block", "epc"))


class Terms(NamedTuple):
    """What the designs of one study have in common."""

    discount_rate: float
    life_years: int
    cycle_life: float
    block_price_fall: float
    upkeep_share: float
    upkeep_eur_per_mwh: float
    recycling_eur_per_kwh: float
    location_factor: float


def terms_of(study: Study) -> Terms:
    row = study.catalogue_row
    return Terms(
        study.discount_rate,
        study.life_years,
        row.cycle_life,
        row.block_price_fall,
        row.upkeep_share,
        row.upkeep_eur_per_mwh,
        row.recycling_eur_per_kwh,
        LOCATION_FACTORS[study.location],
    )


def discount_factors(terms: Terms) -> Floats:
    """Return today's worth of one euro in each year from 0 to the year after the last."""
    return (1 + terms.discount_rate) ** -np.arange(terms.life_years + 2.0)


def annuity_factor(terms: Terms) -> float:
    return float(discount_factors(terms)[1:-1].sum())


@kernel
def _blocks(terms: Terms, cycles: float) -> tuple[int, float]:
    """Return the number of replacements, and the share of the last block's life that is left."""
    worn = terms.life_years * cycles / terms.cycle_life
    replacements = max(math.ceil(worn - 1e-9) - 1, 0)
    return replacements, max(replacements + 1 - worn, 0.0)


@kernel
def costs_by_year_eur(
    terms: Terms,
    factors: Floats,
    capex_eur_per_kwh: Floats,
    energy_kwh: float,
    cycles: float,
    delivered_mwh: float,
) -> Floats:
    """Return the present value of each of COST_PARTS (rows) in each year (columns).

    A replacement is discounted from the moment that it falls due.
    """
    life = terms.life_years
    costs = np.zeros((_VALUE_LEFT + 1, life + 2))
    capex, block = capex_eur_per_kwh.sum(), capex_eur_per_kwh[_BLOCK]
    costs[_INVESTMENT, 0] = capex
    replacements, left = _blocks(terms, cycles)
    cheapening = (1 - terms.block_price_fall) / (1 + terms.discount_rate)
    for number in range(1, replacements + 1):
        years = number * terms.cycle_life / cycles
        costs[_REPLACEMENTS, min(math.ceil(years), life)] += block * cheapening**years
    upkeep = terms.upkeep_share * capex + terms.upkeep_eur_per_mwh * delivered_mwh / energy_kwh
    for year in range(1, life + 1):
        costs[_UPKEEP, year] = upkeep * factors[year]
    removal = capex_eur_per_kwh[_EPC] * terms.location_factor + terms.recycling_eur_per_kwh
    costs[_REMOVAL, life + 1] = removal * factors[life + 1]
    costs[_VALUE_LEFT, life + 1] = -left * block * factors[life + 1]
    return costs * energy_kwh


@kernel
def system_costs_eur(
    terms: Terms,
    factors: Floats,
    capex_eur_per_kwh: Floats,
    energy_kwh: Floats,
    cycles: Floats,
    delivered_mwh: Floats,
) -> tuple[Floats, Floats]:
    """Return each design's lifetime cost, and what the published formula's flaw takes off it.

    The flaw: a replacement is bought at the fallen price, but its unused life is credited at
    the original one.
    """
    cost_eur, flaw_eur = np.zeros(len(cycles)), np.zeros(len(cycles))
    for i in range(len(cycles)):
        costs = costs_by_year_eur(
            terms, factors, capex_eur_per_kwh[i], energy_kwh[i], cycles[i], delivered_mwh[i]
        )
        cost_eur[i] = costs.sum()
        replacements, _ = _blocks(terms, cycles[i])
        if replacements:
            paid = (1 - terms.block_price_fall) ** (replacements * terms.cycle_life / cycles[i])
            flaw_eur[i] = -costs[_VALUE_LEFT].sum() * (1 - paid)
    return cost_eur, flaw_eur
