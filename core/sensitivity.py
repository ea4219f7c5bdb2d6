"""What would change the answer: one input at a time, two scenarios, and where NPV reaches zero.

The cases are those of van Kleef (2023), section 3.5, and Hansen (2020), section 6.5.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from berthwise.core import clock
from berthwise.core.evaluation import evaluate
from berthwise.core.fields import declared
from berthwise.core.messages import InputError
from berthwise.core.periods import years_on_offer
from berthwise.core.progress import Progress, each
from berthwise.core.samples import PRICE_YEARS, sample_prices
from berthwise.core.study import PLANNING_STRATEGIES, STRATEGIES, Study
from berthwise.core.timeline import timeline_of

Changes = dict[str, Any]
_FIELDS = declared(Study)
_RESCALED = {"2023 I": (334.5, 190.1), "2023 II": (241.3, 190.1)}  # mean and standard deviation
_NO_QUOTE = dict.fromkeys(("quote_eur_per_kwh", "quote_eur_per_kw", "quote_fixed_eur"))
_AS_FILED = {"price_mean_eur_per_mwh": None, "price_spread_factor": 1}
_FIGURES = ("npv_eur", "operating_profit_eur", "cycles_per_year", "unserved_mwh")
_WEAR_EUR_PER_MWH = (0, 5, 10, 15, 20, 30, 40, 55, 70, 90, 120, 160, 220, 300)


class BreakEven(NamedTuple):
    """Where NPV is zero, all else unchanged. None: no value does that."""

    battery_price_factor: float | None
    battery_eur_per_kwh: float | None
    fee_eur_per_mwh: float | None
    price_spread_factor: float | None
    price_spread_eur_per_mwh: float | None  # the standard deviation
    cost_year: float | None  # on a straight line through the NPVs at 2020 and 2030 costs


def price_years(study: Study) -> dict[str, Changes]:
    """Return the years of the study's own file if it has several, else also the shipped ones.

    Each is rescaled as the study is. Balancing prices belong to one year, so they are left out.
    """
    years = years_on_offer(study.prices, clock.zone_named(study.timezone))
    shipped = {year: sample_prices(year) for year in PRICE_YEARS}
    found: dict[str, Changes] = {str(year): {"price_year": year} for year in years}
    if len(years) < 2:
        found = {f"Dutch {year}": {"prices": p, "price_year": None} for year, p in shipped.items()}
        found |= {} if study.prices in shipped.values() else {"Your prices": {}}

    def filed_mean(changes: Changes) -> float:
        return timeline_of(
            study.changed(**changes, price_mean_eur_per_mwh=None)
        ).mean_price_eur_per_mwh

    if study.price_mean_eur_per_mwh is not None:
        shift = study.price_mean_eur_per_mwh - filed_mean({})
        for changes in found.values():
            changes["price_mean_eur_per_mwh"] = filed_mean(changes) + shift
    return {label: changes | {"balancing": None} for label, changes in found.items()}


def _thresholds(study: Study) -> dict[str, float]:
    price = timeline_of(study).price_eur_per_mwh
    counts, edges = np.histogram(price, 100, tuple(np.percentile(price, [1, 99])))
    quartiles = np.percentile(price, [25, 50, 75]).tolist()
    found = dict(zip(("first quartile", "median", "third quartile"), quartiles, strict=True))
    return found | {"mean": price.mean(), "mode": edges[counts.argmax() :][:2].mean()}


def _year_2022(study: Study, rescaled: str | None) -> Changes:
    changes: Changes = _AS_FILED | {
        "prices": sample_prices(2022),
        "price_year": None,
        "balancing": None,
    }
    if rescaled:
        mean, spread = _RESCALED[rescaled]
        changes["price_mean_eur_per_mwh"] = mean
        changes["price_spread_factor"] = spread / changes["prices"].values.std(ddof=1)
    return changes


def _cases(study: Study) -> Iterator[tuple[str, str, Changes]]:
    for costs in ("2020", "2030"):
        yield "Cost year", costs, _NO_QUOTE | {"costs": costs}
    if study.catalogue_row.costs.startswith("current"):
        for case, label in _FIELDS["cost_case"].choices.items():
            yield "Current costs", label, _NO_QUOTE | {"cost_case": case}
    for label, changes in price_years(study).items():
        yield "Price year", label, changes
    for name in _RESCALED:
        yield "2022 prices, rescaled", name, _year_2022(study, name)
    for share in (0, 0.5, 1):
        yield "Free renewable charging", f"{share * 100:g} %", {"renewable_share": share}
    for strategy, label in STRATEGIES.items():
        yield "Strategy", label, {"strategy": strategy}
    rule: Changes = {"strategy": "threshold"}
    for function, label in _FIELDS["function"].choices.items():
        yield "The rule delivers to", label, rule | {"function": function}
    for label, price in _thresholds(study).items():
        yield "The rule's T", f"{price:.0f}, the {label}", rule | {"threshold_eur_per_mwh": price}
    for points in (5, 10):
        rate = min(study.discount_rate + points / 100, 0.5)
        yield "Inflation", f"{points} points on the discount rate", {"discount_rate": rate}
    if study.tariff_row.charges_for_power or any(study.tariff_row.grid_eur_per_mwh):
        for factor in (0.5, 0.75, 0.9, 1.1, 1.25, 1.5):
            yield (
                "Tariff level",
                f"× {factor:g}",
                {"tariff_factor": min(study.tariff_factor * factor, 10)},
            )
    for share in (0.1, 0.2, 0.3, 0.4, 0.5):
        yield "Residual value", f"{share * 100:g} %", {"residual_share": share}
    for costs, rescaled, share in (("2020", None, 0), ("2030", "2023 II", 0.5)):
        changes = (
            _year_2022(study, rescaled) | _NO_QUOTE | {"costs": costs, "renewable_share": share}
        )
        quartile = _thresholds(study.changed(**changes))["first quartile"]
        yield "Scenario", costs, changes | {"threshold_eur_per_mwh": quartile}


def sensitivities(study: Study, *, progress: Progress | None = None) -> pd.DataFrame:
    """Return a row for each case, with `change_eur`: its NPV less the study's."""

    def row(case: tuple[str, str, Changes]) -> dict[str, Any]:
        result = evaluate(study.changed(**case[2]))
        return {"varied": case[0], "case": case[1]} | {n: getattr(result, n) for n in _FIGURES}

    table = pd.DataFrame(each(row, list(_cases(study)), progress))
    return table.assign(change_eur=table.npv_eur - evaluate(study).npv_eur)


def _zero_of(npv_eur: Callable[[float], float], points: list[float]) -> float | None:
    """Return where the NPV first changes sign along some values."""
    last, gains = points[0], npv_eur(points[0]) >= 0
    for point in points[1:]:
        try:
            if (npv_eur(point) >= 0) != gains:
                return float(brentq(npv_eur, *sorted((last, point)), xtol=1e-5))
        except InputError:  # prices beyond belief
            break
        last = point
    return None


def break_even(study: Study) -> BreakEven:
    result = evaluate(study)

    def along(name: str, upward: bool) -> float | None:
        own, high = getattr(study, name), _FIELDS[name].high or 0
        onward = (
            [*(max(own, 0.1) * by for by in (1.5, 2.5, 5, 10)), high] if upward else [own / 2, 0]
        )
        points = [own, *(min(point, high) for point in onward)]
        return _zero_of(lambda value: evaluate(study.changed(**{name: value})).npv_eur, points)

    cost = along("cost_factor", result.npv_eur >= 0)
    spread = along("price_spread_factor", result.npv_eur < 0)
    unscaled = study.changed(cost_factor=1, price_spread_factor=1)
    early, late = (evaluate(study.changed(**_NO_QUOTE, costs=c)).npv_eur for c in ("2020", "2030"))
    per_kwh = evaluate(unscaled).investment_eur / (result.energy_mwh * 1000)
    return BreakEven(
        cost,
        None if cost is None else cost * per_kwh,
        result.break_even_fee_eur_per_mwh,
        spread,
        None if spread is None else spread * float(timeline_of(unscaled).price_eur_per_mwh.std()),
        2020 - 10 * early / (late - early) if early < min(late, 0) else None,
    )


def wear_costs(study: Study, *, progress: Progress | None = None) -> pd.DataFrame:
    """Return the figures at a range of wear costs, the best NPV first."""
    if study.strategy not in PLANNING_STRATEGIES:
        raise InputError("This strategy heeds no wear cost. Choose day-ahead, forecast or optimal.")

    def row(wear: float) -> dict[str, Any]:
        result = evaluate(study.changed(wear_eur_per_mwh=wear))
        return {"wear_eur_per_mwh": wear} | {
            n: getattr(result, n) for n in (*_FIGURES, "block_life_years")
        }

    rows = list(each(row, _WEAR_EUR_PER_MWH, progress))
    best = int(np.argmax([found["npv_eur"] for found in rows]))
    low, high = np.take(_WEAR_EUR_PER_MWH, [best - 1, best + 1], mode="clip")
    rows += each(row, sorted({*np.linspace(low, high, 9).round().tolist()} - {*_WEAR_EUR_PER_MWH}))
    table = pd.DataFrame(rows).sort_values("wear_eur_per_mwh")
    return table.sort_values("npv_eur", ascending=False, kind="stable", ignore_index=True)
