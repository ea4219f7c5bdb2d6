"""Results as tables of text, for the page and the terminal alike."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from berthwise.app.labels import LABELS, amount, percent, written
from berthwise.core.catalogue import technology_labels
from berthwise.core.connection import Connection
from berthwise.core.study import STRATEGIES, Study
from berthwise.core.wording import euros, number


class Table(NamedTuple):
    head: list[str]
    rows: list[list[str]]


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a frame's rows as JSON values."""
    frame = frame.reset_index() if frame.index.name else frame
    rows: list[dict[str, Any]] = json.loads(
        frame.to_json(orient="records", date_format="iso", double_precision=12)
    )
    return rows


def _names(*figures: str) -> list[str]:
    return [LABELS[name].name for name in figures]


def _cells(row: Mapping[str, Any], *figures: str) -> list[str]:
    return [written(row, name) for name in figures]


def designs(title: str, rows: list[dict[str, Any]], *figures: str) -> Table:
    """Return a row for each design: its technology, its size, T if it has one, and figures."""
    ruled = any(row["threshold_eur_per_mwh"] is not None for row in rows)
    return Table(
        [title, "Size", *["T, €/MWh"] * ruled, *_names(*figures)],
        [
            [
                technology_labels()[row["technology"]],
                f"{amount(row['power_mw'])} MW × {amount(row['duration_h'])} h",
                *([number(row["threshold_eur_per_mwh"])] if ruled else []),
                *_cells(row, *figures),
            ]
            for row in rows
        ],
    )


def ceiling_share(row: Mapping[str, Any]) -> str:
    return "n/a" if row["ceiling_share"] is None else percent(row["ceiling_share"])


def strategies(found: pd.DataFrame) -> Table:
    figures = ("operating_profit_eur", "cycles_per_year", "peak_import_mw", "npv_eur")
    return Table(
        ["Strategy", "Share of the ceiling", *_names(*figures)],
        [
            [STRATEGIES[r["strategy"]], ceiling_share(r), *_cells(r, *figures)]
            for r in records(found)
        ],
    )


def ratios(found: pd.DataFrame) -> Table:
    rows = records(found)
    table = designs("Technology", rows, "capital_margin", "payback_years", "npv_at_wacc_eur")
    for cells, row in zip([table.head, *table.rows], [None, *rows], strict=True):
        cells.insert(1, f"{row['ratio_per_h']:.2f}" if row else "MW per MWh")
    return table


def _whole_euros(value_eur: float) -> str:
    return f"{'−' if value_eur <= -0.5 else ''}€{number(abs(value_eur))}"


def bill(parts: pd.DataFrame) -> Table:
    parts = parts[(parts.abs() >= 0.5).any(axis=1)]
    lines = [*parts.itertuples(name=None), ("Total", *parts.sum())]
    return Table(
        ["A year's cost", "No battery", "With it", "Saved"],
        [
            [part, *map(_whole_euros, (bare, with_it, bare - with_it))]
            for part, bare, with_it in lines
        ],
    )


def _moment(time: Any) -> str:
    return f"{time:%a} {time.day} {time:%b %H:%M}"


def monthly_peaks(peaks: pd.DataFrame) -> Table:
    return Table(
        ["Month", "No battery, MW", "At", "With it, MW", "At"],
        [
            [month, f"{bare_mw:.3f}", _moment(bare_time), f"{with_mw:.3f}", _moment(with_time)]
            for month, bare_mw, bare_time, with_mw, with_time in peaks.itertuples(name=None)
        ],
    )


def short_calls(calls: pd.DataFrame) -> Table:
    return Table(
        ["Ship", "Arrival", "Departure", "Unserved, MWh"],
        [
            [vessel, _moment(arrival), _moment(departure), amount(unserved_mwh)]
            for vessel, arrival, departure, unserved_mwh in calls.itertuples(index=False, name=None)
        ],
    )


def _size(row: Mapping[str, Any]) -> str:
    return f"{number(row['power_mw'] * 1000)} kW, {number(row['energy_mwh'] * 1000)} kWh"


def trade_off(points: pd.DataFrame) -> Table:
    def cells(row: dict[str, Any]) -> list[str]:
        if not row["power_mw"]:
            return ["None will do" if row["power_mw"] is None else "None needed", "", ""]
        costs = row["battery_eur_per_year"], row["cost_against_unlimited_eur"]
        return [_size(row), *map(euros, costs)]

    rows, costs = records(points), ["Its yearly cost", "Net of its savings"]
    return Table(
        ["Connection", "Bare battery", *costs, "With the margin", *costs],
        [
            [f"{bare['limit_mw']:g} MW", *cells(bare), *cells(margin)]
            for bare, margin in zip(rows[::2], rows[1::2], strict=True)
        ],
    )


_OUTCOMES = {
    "no gain": "No size beats none",
    "unbounded": "Larger always earns more: set import and export limits",
    "infeasible": "Cannot meet the constraints",
}


def best_sizes(found: pd.DataFrame) -> Table:
    def cells(row: dict[str, Any]) -> list[str]:
        name = technology_labels().get(row["technology"], "No battery")
        if row["outcome"] != "sized":
            return [name, _OUTCOMES[row["outcome"]], "", "", ""]
        money = (row[key] for key in ("investment_eur", "npv_eur"))
        size = _size(row) if row["power_mw"] else ""
        return [name, size, *map(euros, money), _whole_euros(row["total_eur_per_year"])]

    head = ["Technology", "Best size", *_names("investment_eur", "npv_eur"), "Berth's yearly cost"]
    return Table(head, [cells(row) for row in records(found)])


def connection_lines(study: Study, found: Connection) -> list[str]:
    def size(mw: float | None) -> str:
        return "no connection will do" if mw is None else f"{mw:g} MW"

    lines = [
        f"Smallest connection that serves every call with this battery: {size(found.smallest_mw)}. "
        f"Without a battery: {amount(found.without_battery_mw)} MW.",
        "That is a lower bound, since a ship's load varies within its call. With a peak factor of "
        f"{study.peak_factor:g} and {percent(study.reserve_share)} of the store in reserve: "
        f"{size(found.smallest_with_margin_mw)}.",
    ]
    where = f"On {found.outage_limit_mw:g} MW" if found.outage_limit_mw else "On this connection"
    lines.append(
        f"{where}, one battery outage of {study.outage_hours:g} hours leaves "
        f"{number(found.outage_calls_mean, 1)} calls short on average, and at worst "
        f"{found.outage_calls_worst}."
    )
    if found.upgrade_eur_per_year is not None:
        lines.append(
            f"The quoted upgrade costs {euros(found.upgrade_eur_per_year)} a year over "
            f"{study.upgrade_years} years."
        )
    return lines
