"""Read a file of prices, demand or balancing prices."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from berthwise.core.messages import AmbiguousInputError, InputError, listed, quoted
from berthwise.core.readers import calls, cells, coded_dates, columns, stamp_parts, wide
from berthwise.core.readers.balancing import read_balancing
from berthwise.core.readers.call_columns import call_columns
from berthwise.core.readers.reading import MAX_FILE_BYTES, Hints, Reading
from berthwise.core.readers.table import Table, find_table
from berthwise.core.readers.timeseries import read_timeseries
from berthwise.core.series import Kind, Series

Source = str | os.PathLike[str] | bytes


def read_prices(source: Source, *, name: str | None = None, **hints: Any) -> Series:
    """Read prices from a path or from bytes. docs/formats.md lists the hints."""
    return read_file(source, "prices", name, hints)


def read_demand(source: Source, *, name: str | None = None, **hints: Any) -> Series:
    """Read a meter series or a list of calls from a path or from bytes."""
    return read_file(source, "demand", name, hints)


def read_balancing_prices(source: Source, *, name: str | None = None, **hints: Any) -> Series:
    """Read upward and downward balancing prices from a path or from bytes."""
    return read_file(source, "balancing", name, hints)


def read_file(source: Source, kind: Kind, name: str | None, hints: dict[str, Any]) -> Series:
    if isinstance(hints.get("where"), str):
        hints = hints | {"where": [hints["where"]]}
    if isinstance(source, bytes):
        return read(source, Reading(name or f"The {kind} file", kind, Hints(**hints)))
    path = Path(source)
    shown = (name or path.name).encode(errors="replace").decode()
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: the file cannot be opened: {error.strerror}.") from None
    return read(content, Reading(shown, kind, Hints(**hints)))


def read(content: bytes, reading: Reading) -> Series:
    """Run the pipeline. `reading` keeps what was detected, also when this raises."""
    table = _first_table(content, reading)
    if found := call_columns(table):
        series = calls.read_calls(table, found, reading)
    elif reading.kind == "balancing":
        series = read_balancing(table, reading)
    else:
        series = read_timeseries(table, reading)
    return replace(series, notes=tuple(reading.notes))


def _first_table(content: bytes, reading: Reading) -> Table:
    """Return the table of the first sheet that has one with dates."""
    failures = []
    for sheet in cells.sheets(content, reading):
        attempt = reading.fork()
        try:
            table = find_table(wide.with_days_as_rows(sheet), attempt)
            table = columns.filtered(table, attempt)
            table = stamp_parts.joined(coded_dates.spelled_out(table, attempt), attempt)
            table = wide.lengthened(table, attempt)
        except InputError as error:
            failures.append((error, attempt))
            continue
        reading.adopt(attempt)
        if others := [name for name in reading.choices.get("sheet", []) if name != sheet.name]:
            reading.detected["sheet"] = sheet.name
            text = f"sheet {quoted(sheet.name)} is used, not {listed(map(quoted, others))}."
            reading.note(text, caution=reading.hints.sheet is None)
        return table
    if not failures:
        raise reading.error("the workbook has no visible sheet.")
    failure, attempt = min(failures, key=lambda pair: not isinstance(pair[0], AmbiguousInputError))
    reading.adopt(attempt)
    raise failure
