"""Read a list of port calls."""

from typing import NamedTuple

import numpy as np

from berthwise.core import clock
from berthwise.core.arrays import Floats, Ints
from berthwise.core.clock import DAY_S, HOUR_S, QUARTER_S
from berthwise.core.messages import counted, listed, quoted
from berthwise.core.readers import columns, instants, numbers, stamps, times, units, words
from berthwise.core.readers.kinds import MOMENT, NUMBER, TEMPORAL, TEXT, TIME, kind_of
from berthwise.core.readers.reading import MAX_STEPS, Reading
from berthwise.core.readers.table import Table
from berthwise.core.series import Calls, Series, load_of_calls

_LONG_STAY_H = 7 * 24
_LONGEST_STAY_H = 366 * 24
_HIGHEST_CALL_MW = 200
_MOST_CALLS = 100_000


class CallColumns(NamedTuple):
    """A call ends at `departure`, or else lasts the hours in `stay`."""

    arrival: times.TimeColumns
    departure: times.TimeColumns | None
    stay: int | None = None


def call_columns(table: Table) -> CallColumns | None:
    """Return the columns of a call list, or None if the table is not one."""
    temporal = table.of_kind(*TEMPORAL)
    arrivals = [c for c in temporal if words.ARRIVAL(table.names[c])]
    departures = [c for c in temporal if words.DEPARTURE(table.names[c]) and c not in arrivals]
    named = bool(arrivals)
    if not named:
        departures = departures or [c for c in temporal if times.is_end(table.names[c])]
        arrivals = [c for c in temporal if c not in departures]
        if not table.has_header and len(table.of_kind(MOMENT)) == 2:
            arrivals, departures = ([column] for column in table.of_kind(MOMENT))
    arrival = times.pair_up(table, arrivals)
    if arrival.date is None:  # one date column serves both times
        shared = [c for c in temporal if c not in arrivals + departures and table.kind(c) != TIME]
        arrival = arrival._replace(date=next(iter(shared), None))
    if arrival.date is None:
        return None
    if not departures:
        stays = [c for c in table.of_kind(NUMBER) if words.STAY(table.names[c])]
        return CallColumns(arrival, None, next(iter(stays), None)) if named else None
    found = CallColumns(arrival, times.pair_up(table, departures))
    has_vessels = any(words.VESSEL(table.names[column]) for column in table.of_kind(TEXT))
    return found if named or has_vessels or _has_uneven_stays(table, found) else None


def _has_uneven_stays(table: Table, found: CallColumns) -> bool:
    """Tell calls from a meter's from-to rows, which last an hour at most and join up."""
    assert found.departure
    if found.arrival.time is None and table.kind(found.arrival.date or 0) != MOMENT:
        return False  # a date and the end of each interval
    head = table.keep(np.arange(min(len(table.rows), 50)))
    begin, end = (times.stamps_of(head, side, False).start.time_s for side in found[:2] if side)
    begin, end = np.nan_to_num(begin), np.nan_to_num(end)
    joined = np.isin(end % DAY_S, begin).mean() > 0.8 and len(np.unique((end - begin) % DAY_S)) < 3
    return bool(((end - begin) % DAY_S > HOUR_S).mean() > 0.5 and not joined)


def read_calls(table: Table, found: CallColumns, reading: Reading) -> Series:
    if reading.kind != "demand":
        cause = f"this is a list of port calls, not {reading.kind}. Are the two files swapped?"
        raise reading.error(cause, table.header_row)
    if found.departure is None and found.stay is None:
        raise reading.error("the calls have no column of departures.", table.header_row)
    for side in (found.arrival, found.departure):
        if side and side.time is None and side.date is not None and table.kind(side.date) != MOMENT:
            cause = f"{quoted(table.names[side.date])} has dates but no times of day."
            raise reading.error(cause, table.header_row)
    if len(table.rows) > _MOST_CALLS:
        raise reading.error(f"the list has more than {_MOST_CALLS:,} calls, which is the limit.")
    table = _without_footer(table, found, reading)
    for column in table.of_kind(TEXT):
        if (
            words.BERTH(table.names[column])
            and len(berths := columns.conditions(table, column)) > 1
        ):
            reading.choices["where"] = berths
            name = quoted(table.names[column])
            reading.note(f"the calls at all {len(berths)} values of {name} are added up.")

    def read(month_first: bool, attempt: Reading) -> Series:
        return _series(table, found, month_first, attempt)

    def prefer(one: Series, other: Series) -> Series | None:
        if one.rows_left_out != other.rows_left_out:
            return min(one, other, key=lambda series: series.rows_left_out)
        hours = [series.facts()["berth_hours"] for series in (one, other)]
        if max(hours) > min(hours) + 20 * 24:  # a night's stay turns into a month's
            return one if hours[0] < hours[1] else other
        return one if (one.start_s, one.end_s) == (other.start_s, other.end_s) else None

    return times.in_either_order(table, read, prefer, reading)


def _without_footer(table: Table, found: CallColumns, reading: Reading) -> Table:
    used = found.arrival.used + (found.departure.used if found.departure else [])
    count = len(table.rows)
    while count > 1 and not any(kind_of(table.columns[c][count - 1]) in TEMPORAL for c in used):
        count -= 1
    if count < len(table.rows):
        rows, text = counted(len(table.rows) - count, "row"), quoted(table.row_text(count))
        reading.note(f"{rows} below the table left out: {text}.")
    return table.keep(np.arange(count))


def _instants_s(found: stamps.Stamps, label: str, reading: Reading) -> Floats:
    zone = instants.zones_for(label, reading)[0]
    wall_s = np.nan_to_num(found.wall_s).astype(np.int64)
    offset_s = np.where(
        np.isnan(found.offset_s), clock.wall_offsets(wall_s, zone)[0], found.offset_s
    )
    return found.wall_s - offset_s


def _stays(
    table: Table, found: CallColumns, month_first: bool, reading: Reading
) -> tuple[Floats, Floats]:
    """Return each row's arrival and departure, NaN where unreadable."""
    arrival = times.stamps_of(table, found.arrival, month_first).start
    label = " ".join(table.names[column] for column in found.arrival.used)
    arrival_s = _instants_s(arrival, label, reading)
    if found.departure is None:
        assert found.stay is not None
        name = table.names[found.stay]
        unit_s = 60 if words.MINUTES(name) else DAY_S if words.DAYS(name) else HOUR_S
        reading.note(f"{quoted(name)} was read as the stay, in units of {unit_s // 60} minutes.")
        stay = numbers.parse(table.columns[found.stay], table.separator, reading).values
        return arrival_s, arrival_s + np.round(stay * unit_s)
    departure = times.stamps_of(table, found.departure, month_first).start
    if found.departure.date is None:
        overnight = departure.time_s < arrival.time_s
        date_s = np.where(np.isnan(departure.time_s), np.nan, arrival.date_s + overnight * DAY_S)
        departure = departure._replace(date_s=date_s)
        if overnight.any():
            rows = listed(table.rows[overnight])
            reading.note(f"a departure time before the arrival means the next day (row {rows}).")
    return arrival_s, _instants_s(departure, label, reading)


def _powers_mw(table: Table, stay_h: Floats, reading: Reading) -> tuple[Floats, int | None]:
    """Return each call's mean power, and the column that it comes from."""
    given_mw = reading.hints.call_power_mw
    fitting = [c for c, name in enumerate(table.names) if units.demand_units(name)]
    fitting = fitting or [c for c in table.of_kind(NUMBER) if words.DEMAND(table.names[c])]
    if not table.has_header:
        fitting = table.of_kind(NUMBER)
    if reading.hints.column is None and not fitting:
        if given_mw is None:
            cause = "the calls have no power or energy column. Give the power that each draws."
            reading.choices["column"] = [table.names[c] for c in table.of_kind(NUMBER)]
            raise reading.question(cause, "call_power_mw")
        reading.note(f"every call draws {given_mw:g} MW, as given.")
        return np.full(len(stay_h), given_mw), None
    others = set(range(len(table.names))) - set(fitting) if reading.hints.column is None else set()
    column = columns.value_column(table, others, reading)
    values, unreadable, cell_units = numbers.parse(table.columns[column], table.separator, reading)
    for index in np.flatnonzero(unreadable)[:1]:
        cell, name = quoted(table.columns[column][index]), quoted(table.names[column])
        raise reading.error(f"{cell} in {name} is not a number.", int(table.rows[index]))
    unit = units.unit_of(table, column, cell_units, reading)
    power_mw = values * unit.factor / (np.where(stay_h > 0, stay_h, 1) if unit.is_energy else 1)
    if given_mw is not None:
        empty = np.isnan(power_mw)
        power_mw[empty] = given_mw
        reading.note(
            f"{given_mw:g} MW is used for the {counted(int(empty.sum()), 'call')} with no value."
        )
    return power_mw, column


def _series(table: Table, found: CallColumns, month_first: bool, reading: Reading) -> Series:
    arrival_s, departure_s = _stays(table, found, month_first, reading)
    stay_h = (departure_s - arrival_s) / HOUR_S
    power_mw, column = _powers_mw(table, stay_h, reading)
    name = "" if column is None else quoted(table.names[column])
    faults = {
        "the arrival or departure cannot be read": np.isnan(stay_h),
        "the call ends before it starts, or as it starts": stay_h <= 0,
        "the call lasts more than a year": stay_h > _LONGEST_STAY_H,
        f"{name} is empty": np.isnan(power_mw),
        f"{name} is negative": power_mw < 0,
    }
    usable = np.ones(len(stay_h), dtype=bool)
    left_out: list[tuple[str, Ints]] = []
    for cause, broken in faults.items():
        if (broken & usable).any():
            left_out.append((cause, table.rows[broken & usable]))
        usable &= ~broken
    if not usable.any():
        raise reading.error(
            f"{left_out[0][0]}, and no other row can be used.", int(left_out[0][1][0])
        )
    for cause, rows in left_out:
        text = f"{counted(len(rows), 'row')} left out because {cause}: row {listed(rows, 50)}."
        reading.note(text, caution=True)
    for index in np.flatnonzero(usable & (power_mw > _HIGHEST_CALL_MW))[:1]:
        cause = f"{power_mw[index]:,.0f} MW for one ship is not credible. Is the unit right?"
        raise reading.question(cause, "unit", units.DEMAND_UNITS, int(table.rows[index]))
    calls = Calls(
        arrival_s[usable].astype(np.int64), departure_s[usable].astype(np.int64), power_mw[usable]
    )
    _note_oddities(table.keep(usable), stay_h[usable], reading)
    too_long = np.ptp([calls.arrival_s.min(), calls.departure_s.max()]) > MAX_STEPS * QUARTER_S
    if too_long or stay_h[usable].sum() > 1e8:
        first, last = table.rows[usable][[calls.arrival_s.argmin(), calls.departure_s.argmax()]]
        raise reading.error(
            f"the calls of rows {first} and {last} lie too far apart (30 years at most)."
        )
    start_s, load_mw = load_of_calls(calls)
    left = int((~usable).sum())
    return Series("demand", reading.name, start_s, QUARTER_S, load_mw, None, calls, left)


def _note_oddities(table: Table, stay_h: Floats, reading: Reading) -> None:
    if (long := stay_h > _LONG_STAY_H).any():
        text = (
            f"check the stays of more than a week, which are kept: row {listed(table.rows[long])}."
        )
        reading.note(text, caution=True)
    first_row: dict[tuple[str, ...], int] = {}
    lines = zip(table.rows.tolist(), zip(*table.columns, strict=True), strict=True)
    if again := [row for row, cells in lines if first_row.setdefault(cells, row) != row]:
        text = f"check the rows that repeat an earlier one, which are kept: row {listed(again)}."
        reading.note(text, caution=True)
