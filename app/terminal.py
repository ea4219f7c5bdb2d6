"""Results as readable text."""

import textwrap
from collections.abc import Iterable

from berthwise.app.labels import LABELS, facts_line, sentence, written
from berthwise.core import Result, Series, Sweep
from berthwise.core.wording import design_text, number

_COLUMNS = ("operating_profit_eur", "cycles_per_year", "npv_eur", "break_even_fee_eur_per_mwh")


def _notes(notes: Iterable[str]) -> list[str]:
    wrapped = [textwrap.fill(n, 100, initial_indent="- ", subsequent_indent="  ") for n in notes]
    return ["", "Notes:", *wrapped] if wrapped else []


def series_text(series: Series, timezone: str) -> str:
    notes = _notes(sentence(note.text) for note in series.notes)
    return "\n".join([series.name, facts_line(series, timezone), *notes])


def result_text(result: Result) -> str:
    lines = [design_text(result), result.verdict, ""]
    for name, label in LABELS.items():
        unit = "" if getattr(result, name) is None else label.unit
        lines.append(f"{label.name:<20}{written(result, name):>10} {unit}".rstrip())
    breaks = [f"This design has {text}." for text in result.broken_constraints]
    return "\n".join(lines + _notes([*breaks, *result.notes]))


def sweep_text(found: Sweep) -> str:
    rows = [["Technology", "MW", "h", "T, €/MWh", *(LABELS[c].name for c in _COLUMNS), ""]]
    for design in found:
        threshold = design.threshold_eur_per_mwh
        rows.append(
            [
                design.technology,
                f"{design.power_mw:g}",
                f"{design.duration_h:g}",
                "" if threshold is None else number(threshold),
                *(written(design, name) for name in _COLUMNS),
                "; ".join(design.broken_constraints),
            ]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    widths[-1] = 0
    lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
    return "\n".join([*lines, "", found.verdict, *_notes((found.best or found[0]).notes)])
