"""The figures of a design, each defined once, from its ledger and its lifetime cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from berthwise.core.arrays import Floats
from berthwise.core.clock import STEP_H
from berthwise.core.dispatch.strategies import Designs
from berthwise.core.economics import lifetime
from berthwise.core.economics.ledger import Totals
from berthwise.core.study import Study
from berthwise.core.timeline import Timeline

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
    charging_cost_eur: float
    operating_profit_eur: float
    profit_eur_per_kwh: float
    wear_cost_eur: float
    cycles_per_year: float
    battery_share: float | None
    effectiveness: float | None
    margin: float | None
    investment_eur: float
    system_cost_eur: float
    formula_gain_eur: float
    npv_eur: float
    lcos_eur_per_mwh: float | None
    break_even_fee_eur_per_mwh: float | None
    vessel_price_eur_per_mwh: float | None
    peak_import_mw: float
    unserved_mwh: float
    containers: int
    broken_constraints: tuple[str, ...]
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `berthwise evaluate --json` prints."""
        values = {field.name: getattr(self, field.name) for field in fields(Figures)}
        return {k: list(v) if isinstance(v, tuple) else v for k, v in values.items()}


def _ratio(top: Floats, bottom: Floats | float) -> Floats:
    """Divide, giving NaN (not applicable) where the denominator is not positive."""
    ratio = np.full(len(top), np.nan)
    np.divide(top, bottom, out=ratio, where=np.asarray(bottom) > 1e-9)
    return ratio


def figure_columns(study: Study, timeline: Timeline, designs: Designs, totals: Totals) -> Columns:
    """Return the numeric fields of Figures, as an array over the designs for each."""
    row, terms, to_year = study.catalogue_row, lifetime.terms_of(study), timeline.to_year
    zeros = np.zeros(len(designs.power_mw))
    energy_mwh = designs.power_mw * designs.duration_h
    demand_mwh = timeline.need_mwh.sum() * to_year
    delivered_mwh = (totals.served_mwh + totals.sold_mwh) * to_year
    revenue_eur = (totals.consumer_revenue_eur + totals.wholesale_revenue_eur) * to_year
    charging_eur = totals.charging_cost_eur * to_year
    profit_eur = revenue_eur - charging_eur
    eta = math.sqrt(row.round_trip)
    moved_mwh = totals.charged_mwh * to_year * eta + delivered_mwh / eta
    cycles = moved_mwh / (2 * (row.top_share - row.floor_share) * energy_mwh)

    capex = row.capex_eur_per_kwh(designs.power_mw, designs.duration_h)
    cost_eur, gain_eur = lifetime.system_costs_eur(
        terms, lifetime.discount_factors(terms), capex, energy_mwh * 1000, cycles, delivered_mwh
    )
    annuity = lifetime.annuity_factor(terms)
    npv_eur = annuity * profit_eur - cost_eur
    fee = _ratio(np.maximum(-npv_eur, 0) / annuity, demand_mwh)
    bill_eur = (timeline.price_eur_per_mwh * timeline.need_mwh).sum() * to_year
    loads = np.maximum(designs.power_mw / row.container_mw, energy_mwh / row.container_mwh)
    return designs._asdict() | {
        "energy_mwh": energy_mwh,
        "demand_mwh": zeros + demand_mwh,
        "delivered_mwh": delivered_mwh,
        "consumer_revenue_eur": totals.consumer_revenue_eur * to_year,
        "wholesale_revenue_eur": totals.wholesale_revenue_eur * to_year,
        "charging_cost_eur": charging_eur,
        "operating_profit_eur": profit_eur,
        "profit_eur_per_kwh": profit_eur / (energy_mwh * 1000),
        "wear_cost_eur": zeros,
        "cycles_per_year": cycles,
        "battery_share": _ratio(totals.served_mwh * to_year, demand_mwh),
        "effectiveness": _ratio(totals.consumer_revenue_eur * to_year, revenue_eur),
        "margin": _ratio(profit_eur, revenue_eur),
        "investment_eur": capex.sum(axis=1) * energy_mwh * 1000,
        "system_cost_eur": cost_eur,
        "formula_gain_eur": gain_eur,
        "npv_eur": npv_eur,
        "lcos_eur_per_mwh": _ratio(cost_eur / annuity + charging_eur, delivered_mwh),
        "break_even_fee_eur_per_mwh": fee,
        "vessel_price_eur_per_mwh": _ratio(zeros + bill_eur, demand_mwh) + fee,
        "peak_import_mw": totals.peak_step_mwh / STEP_H,
        "unserved_mwh": zeros,
        "containers": np.ceil(loads - 1e-9),
    }


def plain_values(columns: Mapping[str, Floats], index: int) -> dict[str, Any]:
    """Return one design's entries as Python numbers, with None for what does not apply."""
    values = {name: float(column[index]) for name, column in columns.items()}
    plain = {name: None if math.isnan(value) else value for name, value in values.items()}
    return plain | {"containers": int(values["containers"])}
