"""An xlsx workbook to cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

from berthwise.core.messages import InputError, listed, quoted
from berthwise.core.readers.reading import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    Reading,
)
from berthwise.core.readers.text import tidy


def sheets(content: bytes, reading: Reading) -> Iterator[tuple[str, list[list[str]]]]:
    """Yield the name and rows of the sheet asked for, or else of each visible sheet."""
    import openpyxl  # slow to import, and most files are text

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never unpacks more than an entry declares.
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit_mb = MAX_UNPACKED_BYTES >> 20
                raise reading.error(f"it unpacks to more than {limit_mb} MB, which is the limit.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        names = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
        reading.choices["sheet"] = names
        if (wanted := reading.hints.sheet) is not None:
            names = [name for name in book.sheetnames if name.casefold() == wanted.casefold()]
            if not names:
                cause = f"there is no sheet {quoted(wanted)}, only {listed(book.sheetnames)}."
                raise reading.question(cause, "sheet", book.sheetnames)
        for name in names:
            yield name, _rows(book[name], reading)
    except InputError:
        raise
    except Exception:  # a damaged workbook fails in a dozen ways inside the libraries
        cause = "this is a damaged workbook, or an archive of another kind. Save it as xlsx or CSV."
        raise reading.error(cause) from None


def _rows(sheet: Any, reading: Reading) -> list[list[str]]:
    sheet.reset_dimensions()  # some programs declare a size that is too small
    rows: list[list[str]] = []
    cells = 0
    with warnings.catch_warnings(action="ignore"):
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells += len(values)
            row = [_text(value) for value in values[: MAX_COLUMNS + 1]]
            if cells > MAX_CELLS or (number > MAX_ROWS and (any(row) or number > 2**20)):
                limits = f"{MAX_ROWS:,} rows or {MAX_CELLS:,} cells"
                raise reading.error(f"the sheet has more than {limits}, which is the limit.")
            rows.append(row)
    return rows


def _text(value: Any) -> str:
    """Write a typed cell so that the text readers cannot mistake it."""
    if value is None:
        return ""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # 1.234 → 1.2340
    if isinstance(value, datetime) and value.date() == datetime(1900, 1, 1).date():
        value = value - datetime(1899, 12, 31)  # 24:00 in a column of times
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value.replace(tzinfo=None)) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        return f"{value + timedelta(milliseconds=500):%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    return tidy(str(value))
