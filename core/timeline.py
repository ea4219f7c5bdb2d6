"""Put demand and prices on one run of quarter hours that stands for a year."""

from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from berthwise.core import clock
from berthwise.core.arrays import Floats, Ints
from berthwise.core.clock import DAY_S, QUARTER_S, STEP_H
from berthwise.core.messages import AmbiguousInputError, InputError, Note, listed
from berthwise.core.series import Series
from berthwise.core.study import Study

YEAR_S = 365 * DAY_S
_LONGEST_YEAR_S = 366 * DAY_S + clock.HOUR_S
_ENERGY_DRIFT = 0.01


class Span(NamedTuple):
    start_s: int
    end_s: int

    @property
    def length_s(self) -> int:
        return self.end_s - self.start_s

    def within(self, other: "Span") -> "Span":
        return Span(max(self.start_s, other.start_s), min(self.end_s, other.end_s))

    def quarters_s(self) -> Ints:
        first_s = -(-self.start_s // QUARTER_S) * QUARTER_S
        return np.arange(first_s, self.end_s - QUARTER_S + 1, QUARTER_S, dtype=np.int64)

    def text(self, zone: tzinfo) -> str:
        return f"{clock.day_text(self.start_s, zone)} to {clock.day_text(self.end_s - 1, zone)}"


class CallSteps(NamedTuple):
    """Each call's first step, the step after its last, the most that it draws, and its name."""

    first: Ints
    stop: Ints
    most_mw: Floats
    names: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Timeline:
    """The quarter hours of a study. Sums over them times `to_year` are yearly figures."""

    zone: tzinfo
    time_s: Ints
    price_eur_per_mwh: Floats
    demand_mw: Floats
    calls: CallSteps
    median_call_mw: float
    notes: tuple[Note, ...]

    @property
    def to_year(self) -> float:
        """A leap year counts as one year; only a shorter period is scaled."""
        return max(1.0, YEAR_S / (len(self.time_s) * QUARTER_S))

    @cached_property
    def wall_s(self) -> Ints:
        return clock.to_wall(self.time_s, self.zone)

    @cached_property
    def need_mwh(self) -> Floats:
        return self.demand_mw * STEP_H

    @cached_property
    def mean_price_eur_per_mwh(self) -> float:
        return float(self.price_eur_per_mwh.mean())


def check_in_euros(prices: Series) -> None:
    if prices.currency != "EUR":
        message = (
            f"{prices.name} is in {prices.currency}. Give the euros for one {prices.currency}."
        )
        raise AmbiguousInputError(message, "eur_per_unit", subject=prices.kind)


def timeline_of(study: Study) -> Timeline:
    return _timeline(
        study.demand or _no_ships(study.prices),
        study.prices,
        study.timezone,
        study.demand_year,
        study.price_year,
        study.calls_cover,
    )


@lru_cache(maxsize=16)
def _no_ships(prices: Series) -> Series:
    return Series("demand", "No ships", prices.start_s, prices.step_s, 0 * prices.values)


@lru_cache(maxsize=16)
def _timeline(
    demand: Series,
    prices: Series,
    timezone: str,
    demand_year: int | None,
    price_year: int | None,
    calls_cover: str,
) -> Timeline:
    check_in_euros(prices)
    zone = clock.zone_named(timezone)
    notes = [Note(f"{s.name}: {n.text}", n.caution) for s in (demand, prices) for n in s.notes]
    priced = _one_year(prices, price_year, "price_year", zone, notes)
    source = _demand_span(demand, demand_year, priced, calls_cover, zone, notes)
    shared = source.within(priced)
    if shared.length_s >= max(min(source.length_s, priced.length_s) - DAY_S / 2, QUARTER_S):
        idle_outside = demand.calls is not None and calls_cover == "year"
        time_s = (priced if idle_outside else shared).quarters_s()
        demand_mw = demand.quarter_means(time_s)
    else:
        time_s, demand_mw = _lay_on(priced, demand, source, zone, notes)
    if not len(time_s):
        raise InputError(
            f"{demand.name} ({source.text(zone)}) and {prices.name} ({priced.text(zone)}) "
            "have no part of the year in common."
        )
    if (covered_s := len(time_s) * QUARTER_S) < YEAR_S:
        text = (
            f"Demand and prices together cover {covered_s / DAY_S:.4g} days, not a whole year. "
            f"Yearly figures are scaled up by {YEAR_S / covered_s:.5g}, as if the rest were alike."
        )
        notes.append(Note(text, caution=True))
    median_mw = _median_call_mw(demand, source)
    first, stop = call_runs(demand_mw)
    calls = CallSteps(first, stop, np.full(len(first), np.inf), ("",) * len(first))
    price = prices.quarter_means(time_s)
    return Timeline(zone, time_s, price, demand_mw, calls, median_mw, tuple(notes))


def _calendar_year(year: int, zone: tzinfo) -> Span:
    return Span(clock.year_start_s(year, zone), clock.year_start_s(year + 1, zone))


def years_on_offer(series: Series, zone: tzinfo) -> list[int]:
    """Return the calendar years to pick from: none if the series holds at most one year."""
    whole = Span(series.start_s, series.end_s)
    if whole.length_s <= _LONGEST_YEAR_S:
        return []
    years = range(clock.year_of(whole.start_s, zone), clock.year_of(whole.end_s - 1, zone) + 1)
    return [y for y in years if whole.within(_calendar_year(y, zone)).length_s > 7 * DAY_S]


def _one_year(
    series: Series, year: int | None, setting: str, zone: tzinfo, notes: list[Note]
) -> Span:
    whole = Span(series.start_s, series.end_s)
    years = years_on_offer(series, zone)
    if year is None and not years:
        return whole
    if year is None and len(years) > 1:
        message = f"{series.name} holds several years ({listed(years, 12)}). Pick one."
        raise AmbiguousInputError(message, setting, map(str, years))
    year = year or years[0]
    part = whole.within(_calendar_year(year, zone))
    if part.length_s <= 0:
        raise InputError(f"{series.name} runs from {whole.text(zone)}; it has nothing in {year}.")
    if part != whole:
        notes.append(Note(f"{series.name}: only {year} is used."))
    return part


def _demand_span(
    demand: Series, year: int | None, priced: Span, cover: str, zone: tzinfo, notes: list[Note]
) -> Span:
    """Return the period, of a year at most, for which the demand is taken as known."""
    price_year = clock.year_of((priced.start_s + priced.end_s) / 2, zone)
    if year is None and price_year in years_on_offer(demand, zone):
        year = price_year
    span = _one_year(demand, year, "demand_year", zone, notes)
    if demand.calls is None:
        return span
    days = clock.to_wall(np.array([span.start_s, span.end_s - 1]), zone) // DAY_S
    dates = Span(*clock.to_instants((days + np.array([0, 1])) * DAY_S, zone).tolist())
    if cover == "span":
        return dates
    if dates.length_s < 300 * DAY_S:
        text = (
            f"{demand.name} has calls from {dates.text(zone)} only, and the berth counts as idle "
            "for the rest of the year. If the list is a sample, set it to cover its own dates."
        )
        notes.append(Note(text, caution=True))
    calendar = _calendar_year(clock.year_of(span.start_s, zone), zone)
    if span.end_s <= calendar.end_s:
        return calendar
    if demand.calls.arrival_s.max() < calendar.end_s:
        notes.append(Note(f"{demand.name}: a stay that runs into the next year is cut there."))
        return calendar
    return Span(dates.start_s, max(dates.end_s, dates.start_s + YEAR_S))


def _lay_on(
    priced: Span, demand: Series, source: Span, zone: tzinfo, notes: list[Note]
) -> tuple[Ints, Floats]:
    """Move demand to the price year by whole weeks, keeping its local clock times."""
    time_s, source_s = priced.quarters_s(), source.quarters_s()
    if not len(time_s) or not len(source_s):
        return time_s[:0], np.zeros(0)
    wall_s = clock.to_wall(time_s, zone)
    years = round((sum(priced) - sum(source)) / 2 / (365.25 * DAY_S))
    weeks = round(years * 365.2425 / 7)
    whole_year = source.length_s >= YEAR_S - DAY_S

    # Each quarter hour takes the source's quarter `origin`; those past either end wrap by 52 weeks.
    origin = np.full(len(time_s), -1)
    for wrap in (0, 52, -52):
        wanted_s = clock.to_instants(wall_s - (weeks + wrap) * 7 * DAY_S, zone)
        index = (wanted_s - source_s[0]) // QUARTER_S
        usable = (origin < 0) & (index >= 0) & (index < len(source_s))
        if not whole_year:
            usable &= ~np.isin(index, origin)
        origin[usable] = index[usable]
        if wrap == 0:
            edge = np.flatnonzero(origin < 0)
    known = origin >= 0
    source_mw = demand.quarter_means(source_s)
    laid_mw = source_mw[origin]
    text = (
        f"Demand from {source.text(zone)} is laid on the prices of {priced.text(zone)} by local "
        f"clock time, shifted by {abs(weeks)} whole weeks so that weekdays match."
    )
    if whole_year and known.all() and priced.length_s >= YEAR_S and source_mw.any():
        text += _keep_energy(laid_mw, source_mw, origin, edge)
    notes.append(Note(text, caution=True))
    return time_s[known], laid_mw[known]


def _keep_energy(laid_mw: Floats, source_mw: Floats, origin: Ints, edge: Ints) -> str:
    """Mend `laid_mw` if the day that wrapping repeats or drops changes its energy too much.

    Scaling is the last resort, because it changes the ships' power.
    """

    def drift() -> float:
        return float(laid_mw.sum() / source_mw.sum() - 1)

    text = ""
    if abs(drift()) > _ENERGY_DRIFT:
        placed = np.delete(origin, edge)
        rest_mw = np.concatenate([source_mw[placed.max() + 1 :], source_mw[: placed.min()]])
        while len(rest_mw) > len(edge):  # a leap day too many: drop the emptier end
            day = min(DAY_S // QUARTER_S, len(rest_mw) - len(edge))
            head_is_emptier = rest_mw[:day].sum() <= rest_mw[-day:].sum()
            rest_mw = rest_mw[day:] if head_is_emptier else rest_mw[:-day]
        laid_mw[edge] = np.pad(rest_mw, (0, len(edge) - len(rest_mw)))
        text = " The days that pass the year's end keep their energy but not their weekday."
    if abs(drift()) > _ENERGY_DRIFT and laid_mw.any():
        factor = 1 / (1 + drift())
        laid_mw *= factor
        text += f" Demand is multiplied by {factor:.3f} to keep its total."
    return text + f" Its yearly energy changes by {drift() * 100:+.2f} %."


def call_runs(demand_mw: Floats) -> tuple[Ints, Ints]:
    """Return the first step of each run of non-zero demand, and the step after its last."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], demand_mw > 0, [0]])))
    return edges[::2], edges[1::2]


def _median_call_mw(demand: Series, source: Span) -> float:
    if demand.calls:
        arrival_s = demand.calls.arrival_s
        powers_mw = demand.calls.power_mw[
            (arrival_s >= source.start_s) & (arrival_s < source.end_s)
        ]
    else:
        demand_mw = demand.quarter_means(source.quarters_s())
        first, stop = call_runs(demand_mw)
        powers_mw = np.add.reduceat(demand_mw, first) / (stop - first)
    return float(np.median(powers_mw)) if len(powers_mw) else 0.0
