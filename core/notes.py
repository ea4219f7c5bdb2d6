"""What a reader must know of one design's figures."""

from collections.abc import Iterator, Mapping
from typing import Any

from berthwise.core.catalogue import shipped
from berthwise.core.messages import Note, counted
from berthwise.core.site import Site
from berthwise.core.study import BIDDING_STRATEGIES, PLANNING_STRATEGIES, Study
from berthwise.core.technology import TABLE_DURATION_H, TABLE_POWER_MW
from berthwise.core.wording import euros, number

LAW_SHARE = 0.9  # of calls; Regulation (EU) 2023/1804, article 9


def design_notes(study: Study, site: Site, figures: Mapping[str, Any]) -> list[Note]:
    return [
        *_service(figures),
        *_strategy(study, site, figures),
        *_markets(study, figures),
        *_ageing(study, figures),
        *_scenario(study),
        *_costs(study, site, figures),
    ]


def _service(figures: Mapping[str, Any]) -> Iterator[Note]:
    if figures["calls_short"]:
        side = "under" if figures["calls_served_share"] < LAW_SHARE else "at or above"
        yield Note(
            f"{number(figures['unserved_mwh'], 1)} MWh a year go unserved, in "
            f"{counted(figures['calls_short'], 'call')}. The share served is {side} the "
            f"{LAW_SHARE * 100:g} % that EU law asks of a port. That is an indication only: the "
            "law counts a whole port's calls by class, and here the earlier ship is served first.",
            caution=True,
        )


def _strategy(study: Study, site: Site, figures: Mapping[str, Any]) -> Iterator[Note]:
    plans = study.strategy in PLANNING_STRATEGIES
    if study.strategy == "optimal":
        yield Note("This is a ceiling: it knows the whole year's prices beforehand.", caution=True)
    if study.strategy == "forecast" and study.forecast != "previous-day":
        text = "This forecast is made from future prices, so it is a sensitivity test."
        yield Note(text, caution=True)
    if study.strategy == "threshold" and study.threshold_eur_per_mwh is None:
        yield Note("T is the year's mean price, which is known only in hindsight.")
    if study.strategy == "peak-shaving" or (plans and site.has_peak_charges):
        what = " and the contracted power" if plans and site.chosen_contract_eur_per_mw else ""
        yield Note(f"The monthly caps on import{what} are chosen in hindsight.", caution=True)
    if not plans and (study.wear_eur_per_mwh or study.cycle_budget is not None):
        yield Note("This strategy heeds neither a wear cost nor a cycle budget.", caution=True)
    elif study.cycle_budget is not None:
        if figures["cycles_per_year"] > study.cycle_budget * (1 + 1e-6) + 1e-6:
            text = "The cycle budget is passed: the ships need more cycles."
            yield Note(text, caution=True)
        elif (wear := figures["steering_wear_eur_per_mwh"]) > study.wear_eur_per_mwh:
            text = f"The cycle budget is met by a wear cost of €{number(wear, 2)} per MWh"
            yield Note(f"{text}, which is known only in hindsight.")


def _markets(study: Study, figures: Mapping[str, Any]) -> Iterator[Note]:
    bids = study.balancing is not None and study.strategy in BIDDING_STRATEGIES
    if study.balancing is not None and not bids:
        yield Note("This strategy does not trade at the balancing prices.", caution=True)
    if bids or figures["fcr_mw"]:
        yield Note(
            "Balancing income is less certain: every bid is taken as accepted, at any size, and "
            "none moves the price.",
            caution=True,
        )
    if figures["fcr_mw"] < study.fcr_mw:
        yield Note(
            f"Only {figures['fcr_mw']:.3g} of {study.fcr_mw:g} MW is sold as FCR: the battery or "
            "the connection has no more beside what is needed.",
            caution=True,
        )


def _ageing(study: Study, figures: Mapping[str, Any]) -> Iterator[Note]:
    if figures["limit_lost_year"]:
        text = f"In year {figures['limit_lost_year']}, fade ends its ability to serve every call."
        yield Note(f"{text} Add capacity, or replace the blocks sooner.", caution=True)
    if not study.ageing:
        if study.depth_curve:
            yield Note("The depth curve has no effect while ageing is off.", caution=True)
    elif study.catalogue_row.calendar_fit and study.calendar_years is None:
        doubtful = "lto" in study.technology
        text = "Calendar fade follows the fit of Bitar (2024)"
        yield Note(f"{text}, which for LTO is doubtful." if doubtful else f"{text}.", doubtful)


def _scenario(study: Study) -> Iterator[Note]:
    if study.renewable_share:
        text = f"{study.renewable_share * 100:g} % of the charging counts as free renewable energy."
        yield Note(text, caution=True)
    for what, factor in (("battery's price", study.cost_factor), ("tariff", study.tariff_factor)):
        if factor != 1:
            yield Note(f"The {what} is multiplied by {factor:.3g}.", caution=True)


def _costs(study: Study, site: Site, figures: Mapping[str, Any]) -> Iterator[Note]:
    row = study.catalogue_row
    (low_mw, high_mw), (short_h, long_h) = TABLE_POWER_MW, TABLE_DURATION_H
    in_table = (
        low_mw <= figures["power_mw"] <= high_mw and short_h <= figures["duration_h"] <= long_h
    )
    if row.eur_per_kwh is None and not in_table:
        yield Note(
            f"Costs are extrapolated: the cost table covers {low_mw:g} to {high_mw:g} MW "
            f"and {short_h:g} to {long_h:g} hours.",
            caution=True,
        )
    has_costs = row.costs.startswith("current") or str(row.figures_year) == study.costs
    if not has_costs and not study.is_quoted:
        text = f"This technology has no {study.costs} costs; those of {row.figures_year} are used."
        yield Note(f"{text} Enter a quote if you have one.", caution=True)
    whose = "Your quote, with other figures from" if study.is_quoted else "Costs and figures:"
    yield Note(f"{whose} {row.credit}.")
    if row.assumed:
        yield Note(
            "The round trip is NREL's (2025), the cycle life Bitar's (2024), and the window, the "
            "blocks' falling price and the upkeep with ageing on are van Kleef's (2023). "
            f"Assumptions: {row.assumed}."
        )
    if row.upkeep_with_capacity_share is not None:
        yield Note(
            f"Upkeep of {row.upkeep_share * 100:g} % a year stands for all ageing, so cycles "
            "cause no replacement. Switch ageing on to count them instead.",
            caution=figures["cycles_per_year"] > 365,
        )
    if (gain_eur := figures["formula_gain_eur"]) >= 0.5:
        yield Note(
            "The published cost formula credits the last storage block at its original price, "
            f"not at the lower price paid. That flatters NPV by {euros(gain_eur)}."
        )
    if row.network_eur_per_kw:
        charge = f"a network charge of €{row.network_eur_per_kw:g} per kW a year"
        if site.tariff.charges_for_power:
            yield Note(f"The tariff takes the place of {charge} in the source's upkeep.")
        else:
            yield Note(f"The source's upkeep includes {charge}.")
    if study.catalogue != shipped():
        yield Note("This study keeps the catalogue that it was saved with, not today's.")
    if site.tariff.credit:
        yield Note(f"Network tariff: {site.tariff.credit}.")
