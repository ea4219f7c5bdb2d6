"""The figures of a design, each defined once, from its ledger and its lifetime cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from berthwise.core.arrays import Floats, dot, ratio
from berthwise.core.clock import STEP_H
from berthwise.core.dispatch.strategies import Designs
from berthwise.core.economics import ledger, lifetime
from berthwise.core.economics.financing import financing_columns
from berthwise.core.economics.ledger import Totals
from berthwise.core.site import Site
from berthwise.core.study import Study

Columns = dict[str, Floats]


@dataclass(frozen=True)
class Figures:
    """One design's figures. Energy and operating money are for a year; None does not apply."""

    technology: str
    strategy: str
    power_mw: float
    duration_h: float
    energy_mwh: float
    threshold_eur_per_mwh: float | None
    demand_mwh: float
    delivered_mwh: float
    consumer_revenue_eur: float
    wholesale_revenue_eur: float
    fcr_mw: float
    fcr_revenue_eur: float
    network_saving_eur: float
    charging_cost_eur: float
    operating_profit_eur: float
    profit_eur_per_kwh: float
    wear_cost_eur: float
    steering_wear_eur_per_mwh: float
    cycles_per_year: float
    battery_share: float | None
    effectiveness: float | None
    margin: float | None
    investment_eur: float
    system_cost_eur: float
    formula_gain_eur: float
    npv_eur: float
    yearly_cost_eur: float
    capital_margin: float | None
    payback_years: float | None
    financing_eur: float
    wacc: float
    npv_at_wacc_eur: float
    lcos_eur_per_mwh: float | None
    break_even_fee_eur_per_mwh: float | None
    vessel_price_eur_per_mwh: float | None
    peak_import_mw: float
    unserved_mwh: float
    calls_short: int
    calls_served_share: float | None
    saving_against_unlimited_eur: float | None
    cost_against_unlimited_eur: float | None
    containers: int
    broken_constraints: tuple[str, ...]
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `berthwise evaluate --json` prints."""
        values = {field.name: getattr(self, field.name) for field in fields(Figures)}
        return {k: list(v) if isinstance(v, tuple) else v for k, v in values.items()}


def figure_columns(study: Study, site: Site, designs: Designs, totals: Totals) -> Columns:
    """Return the numeric fields of Figures, as an array over the designs for each."""
    year = _year_columns(study, site, designs, totals)
    life = _life_columns(study, designs, year)
    charges_eur = ledger.without_battery(site).power_charges_eur[0]
    bill_eur = (dot(site.buy, site.need_mwh) + charges_eur) * site.timeline.to_year
    against_unlimited_eur = year["operating_profit_eur"] - year["saving_against_unlimited_eur"]
    fee = life["break_even_fee_eur_per_mwh"]
    return (designs._asdict() | year | life) | {
        "vessel_price_eur_per_mwh": ratio(0 * fee + bill_eur, year["demand_mwh"]) + fee,
        "cost_against_unlimited_eur": life["yearly_cost_eur"] + against_unlimited_eur,
    }


def _year_columns(study: Study, site: Site, designs: Designs, totals: Totals) -> Columns:
    row, to_year, bare = study.catalogue_row, site.timeline.to_year, ledger.without_battery(site)
    zeros = np.zeros(len(designs.power_mw))
    energy_mwh = designs.power_mw * designs.duration_h
    demand_mwh = zeros + site.need_mwh.sum() * to_year
    delivered_mwh = (totals.served_mwh + totals.sold_mwh) * to_year
    consumer_eur = totals.consumer_revenue_eur * to_year
    hours = len(site.need_mwh) * STEP_H * to_year
    fcr_eur = totals.fcr_mw * (study.fcr_eur_per_mw_h or 0) * hours
    revenue_eur = consumer_eur + totals.wholesale_revenue_eur * to_year + fcr_eur
    network_eur = (bare.power_charges_eur - totals.power_charges_eur) * to_year
    profit_eur = revenue_eur + network_eur - totals.charging_cost_eur * to_year
    eta_in, eta_out = row.efficiencies
    moved_mwh = totals.charged_mwh * to_year * eta_in + delivered_mwh / eta_out
    calls = len(site.timeline.calls.first)
    loads = np.maximum(designs.power_mw / row.container_mw, energy_mwh / row.container_mwh)
    return {
        "energy_mwh": energy_mwh,
        "demand_mwh": demand_mwh,
        "delivered_mwh": delivered_mwh,
        "consumer_revenue_eur": consumer_eur,
        "wholesale_revenue_eur": totals.wholesale_revenue_eur * to_year,
        "fcr_mw": totals.fcr_mw,
        "fcr_revenue_eur": fcr_eur,
        "network_saving_eur": network_eur,
        "charging_cost_eur": totals.charging_cost_eur * to_year,
        "operating_profit_eur": profit_eur,
        "profit_eur_per_kwh": profit_eur / (energy_mwh * 1000),
        "wear_cost_eur": study.wear_eur_per_mwh * delivered_mwh,
        "steering_wear_eur_per_mwh": totals.wear_eur_per_mwh,
        "cycles_per_year": moved_mwh / (2 * (row.top_share - row.floor_share) * energy_mwh),
        "battery_share": ratio(totals.served_mwh * to_year, demand_mwh),
        "effectiveness": ratio(consumer_eur, revenue_eur),
        "margin": ratio(profit_eur, revenue_eur + np.maximum(network_eur, 0)),
        "peak_import_mw": totals.peak_step_mwh / STEP_H,
        "unserved_mwh": totals.unserved_mwh * to_year,
        "calls_short": totals.calls_short,
        "calls_served_share": 1 - ratio(totals.calls_short, calls),
        "saving_against_unlimited_eur": (
            profit_eur - (ledger.limit_cost_eur(site) + totals.unserved_premium_eur) * to_year
        ),
        "containers": np.ceil(loads - 1e-9),
    }


def _life_columns(study: Study, designs: Designs, year: Columns) -> Columns:
    terms, profit_eur = lifetime.terms_of(study), year["operating_profit_eur"]
    outlays = lifetime.outlays_of(
        study, designs.power_mw, designs.duration_h, year["cycles_per_year"], year["delivered_mwh"]
    )
    cost_eur, gain_eur = lifetime.system_costs_eur(
        terms, lifetime.discount_factors(terms), np.column_stack(outlays)
    )
    annuity = lifetime.annuity_factor(terms)
    npv_eur = annuity * profit_eur - cost_eur
    served_mwh = year["demand_mwh"] - year["unserved_mwh"]
    return {
        "investment_eur": outlays.investment_eur,
        "system_cost_eur": cost_eur,
        "formula_gain_eur": gain_eur,
        "npv_eur": npv_eur,
        "yearly_cost_eur": -npv_eur / annuity,
        "lcos_eur_per_mwh": ratio(
            cost_eur / annuity + year["charging_cost_eur"], year["delivered_mwh"]
        ),
        "break_even_fee_eur_per_mwh": ratio(np.maximum(-npv_eur, 0) / annuity, served_mwh),
    } | financing_columns(
        study, outlays.investment_eur, profit_eur - outlays.upkeep_eur, year["cycles_per_year"]
    )


def plain_values(columns: Mapping[str, Floats], index: int) -> dict[str, Any]:
    """Return one design's entries as Python numbers, with None for what does not apply."""
    values = {name: float(column[index]) for name, column in columns.items()}
    plain = {name: None if math.isnan(value) else value + 0.0 for name, value in values.items()}
    return plain | {name: int(values[name]) for name in ("containers", "calls_short")}
