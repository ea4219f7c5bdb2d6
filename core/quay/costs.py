"""What a quay's design costs: to build, over its life under both ageing rules, and to run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from berthwise.core.economics import lifetime
from berthwise.core.quay.load import Profile
from berthwise.core.quay.search import Size
from berthwise.core.quay.study import AGEING_RULES, QuayStudy, Store

_VALUE_LEFT = lifetime.COST_PARTS.index("Value left")


class Use(NamedTuple):
    """A store, its size, and what it delivers in one call."""

    store: Store
    size: Size
    delivered_kwh: float


def terms_of(study: QuayStudy) -> lifetime.Terms:
    return lifetime.Terms(study.discount_rate, study.life_years, 0.0, 0.0, 0.0, False)


def energy_eur_per_kwh(study: QuayStudy) -> float:
    return study.energy_eur_per_mwh * (1 + study.vat) / 1000


def later_eur(study: QuayStudy, store: Store, power_kw: float, cycles_per_year: float) -> float:
    """Return the present value of new cells and upkeep. As in the thesis, none is credited back."""
    terms, wear = terms_of(study), max(cycles_per_year / store.cycles, 1 / store.years)
    outlays = np.array([0, 0, store.cell_eur_per_kw * power_kw, store.upkeep_eur, 0, wear])
    costs, _ = lifetime.costs_by_year_eur(terms, lifetime.discount_factors(terms), outlays)
    return float(costs.sum() - costs[_VALUE_LEFT].sum())


def design_costs(
    study: QuayStudy, profile: Profile, drawn_kw: float, uses: Sequence[Use], lifts: float
) -> dict[str, float]:
    """`total_eur` is the lifetime cost under the study's ageing rule, with the grid fees."""
    converter_kw, calls = drawn_kw * (1 + study.converter_margin), profile.calls_per_year
    converter_eur = study.converter_eur_per_kw * converter_kw + study.converter_fixed_eur
    lifts_per_year = lifts * calls if study.lifts_per_month is None else 12 * study.lifts_per_month
    storage_eur, later = 0.0, dict.fromkeys(AGEING_RULES, 0.0)
    for store, (_, power_kw, energy_kwh), delivered_kwh in uses:
        if power_kw:
            storage_eur += store.eur_per_kw * power_kw
            storage_eur += store.eur_per_unit * energy_kwh / store.module_kwh
            cycles = delivered_kwh / study.storage_efficiency / energy_kwh * calls
            later["throughput"] += later_eur(study, store, power_kw, cycles)
            later["lift"] += later_eur(study, store, power_kw, lifts_per_year)
    monthly_eur = study.fixed_eur_per_month
    monthly_eur += (study.contract_eur_per_kw_month + study.peak_eur_per_kw_month) * drawn_kw
    fees_eur = study.connection_eur + 12 * monthly_eur * lifetime.annuity_factor(terms_of(study))
    investment_eur = converter_eur + storage_eur
    return {
        "converter_kw": converter_kw,
        "converter_eur": converter_eur,
        "storage_eur": storage_eur,
        "investment_eur": investment_eur,
        **{f"lifetime_by_{rule}_eur": investment_eur + eur for rule, eur in later.items()},
        "grid_fees_eur": fees_eur,
        "total_eur": investment_eur + later[study.ageing_rule] + fees_eur,
    }
