"""What a reader must know of one design's figures."""

from collections.abc import Iterator, Mapping
from typing import Any

from berthwise.core.catalogue import TABLE_DURATION_H, TABLE_POWER_MW
from berthwise.core.messages import Note, counted
from berthwise.core.site import Site
from berthwise.core.study import BIDDING_STRATEGIES, PLANNING_STRATEGIES, Study
from berthwise.core.wording import euros, number

LAW_SHARE = 0.9  # of calls; Regulation (EU) 2023/1804, article 9


def design_notes(study: Study, site: Site, figures: Mapping[str, Any]) -> list[Note]:
    return [
        *_service(figures),
        *_strategy(study, site, figures),
        *_markets(study, figures),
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
            text = "The cycle budget is passed: the ships or the caps need more cycles."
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
            "the connection has no more beside what the ships need.",
            caution=True,
        )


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
    if row.costs != study.costs or (
        study.costs.isdecimal() and row.figures_year != int(study.costs)
    ):
        text = f"This technology has no {study.costs} costs; those of {row.figures_year} are used."
        yield Note(text, caution=True)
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
    if site.tariff.credit:
        yield Note(f"Network tariff: {site.tariff.credit}.")
