"""Results as tables of text, for the page and the terminal alike."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from berthwise.app.labels import LABELS, amount, percent, written
from berthwise.core.catalogue import technology_labels
from berthwise.core.study import STRATEGIES
from berthwise.core.wording import number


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
