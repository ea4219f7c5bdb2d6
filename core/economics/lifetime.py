"""Lifetime cost, after van Kleef (2023), section 3.3."""

import math
from typing import NamedTuple

import numpy as np

from berthwise.core.arrays import Floats, kernel
from berthwise.core.catalogue import BLOCK, EPC, LOCATION_FACTORS
from berthwise.core.study import Study

COST_PARTS = ("Investment", "Replacements", "Upkeep", "Removal", "Value left")
_INVESTMENT, _REPLACEMENTS, _UPKEEP, _REMOVAL, _VALUE_LEFT = range(len(COST_PARTS))


class Terms(NamedTuple):
    """What the designs of one study have in common.

    The `published` formula has a flaw: a replacement is bought at the fallen price, but its
    unused life is credited at the original one, a year after the end.
    """

    discount_rate: float
    life_years: int
    block_price_fall: float
    residual_share: float
    published: bool


class Outlays(NamedTuple):
    """Each design's costs at today's prices, and the share of a block that a year wears out."""

    investment_eur: Floats
    block_eur: Floats
    upkeep_eur: Floats
    removal_eur: Floats
    wear_per_year: Floats


def terms_of(study: Study) -> Terms:
    row = study.catalogue_row
    published = row.eur_per_kwh is None
    return Terms(
        study.discount_rate, study.life_years, row.block_price_fall, study.residual_share, published
    )


def outlays_of(
    study: Study, power_mw: Floats, duration_h: Floats, cycles: Floats, delivered_mwh: Floats
) -> Outlays:
    row, energy_kwh = study.catalogue_row, power_mw * duration_h * 1000
    parts_eur = row.capex_eur_per_kwh(power_mw, duration_h).T * energy_kwh
    investment_eur = parts_eur.sum(axis=0)
    per_kw = row.upkeep_eur_per_kw - row.network_eur_per_kw * study.tariff_row.charges_for_power
    upkeep_eur = row.upkeep_share * investment_eur + row.upkeep_eur_per_mwh * delivered_mwh
    removal_eur = parts_eur[EPC] * LOCATION_FACTORS[study.location]
    return Outlays(
        investment_eur,
        parts_eur[BLOCK],
        upkeep_eur + per_kw * power_mw * 1000,
        removal_eur + row.recycling_eur_per_kwh * energy_kwh,
        np.maximum(cycles / row.cycle_life, 1 / (row.calendar_years or np.inf)),
    )


def discount_factors(terms: Terms) -> Floats:
    """Return today's worth of one euro in each year from 0 to the year after the last."""
    return (1 + terms.discount_rate) ** -np.arange(terms.life_years + 2.0)


def annuity_factor(terms: Terms) -> float:
    return float(discount_factors(terms)[1:-1].sum())


@kernel
def costs_by_year_eur(terms: Terms, factors: Floats, outlays: Floats) -> tuple[Floats, float]:
    """Return the present value of each of COST_PARTS (rows) in each year (columns), and what
    the published flaw takes off it. `outlays` holds one design's Outlays.

    A replacement is discounted from the moment that it falls due.
    """
    investment, block, upkeep, removal, wear = outlays
    life = terms.life_years
    costs = np.zeros((_VALUE_LEFT + 1, life + 2))
    costs[_INVESTMENT, 0] = investment
    replacements, paid = max(math.ceil(life * wear - 1e-9) - 1, 0), block
    for number in range(1, replacements + 1):
        years = number / wear
        paid = block * (1 - terms.block_price_fall) ** years
        costs[_REPLACEMENTS, min(math.ceil(years), life)] += (
            paid * (1 + terms.discount_rate) ** -years
        )
    for year in range(1, life + 1):
        costs[_UPKEEP, year] = upkeep * factors[year]
    costs[_REMOVAL, life + 1] = removal * factors[life + 1]
    costs[_VALUE_LEFT, life] = -terms.residual_share * investment * factors[life]
    left = max(replacements + 1 - life * wear, 0.0)
    if terms.published:
        costs[_VALUE_LEFT, life + 1] = -left * block * factors[life + 1]
        return costs, left * (block - paid) * factors[life + 1]
    costs[_VALUE_LEFT, life] -= left * paid * factors[life]
    return costs, 0.0


@kernel
def system_costs_eur(terms: Terms, factors: Floats, outlays: Floats) -> tuple[Floats, Floats]:
    """Return the lifetime cost, and the gain from the flaw, for each row of Outlays."""
    cost_eur, flaw_eur = np.zeros(len(outlays)), np.zeros(len(outlays))
    for i in range(len(outlays)):
        costs, flaw_eur[i] = costs_by_year_eur(terms, factors, outlays[i])
        cost_eur[i] = costs.sum()
    return cost_eur, flaw_eur
