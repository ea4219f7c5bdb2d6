"""Reading files, against a bare `pandas.read_csv`."""

import io
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.timing import best_s, duration, peak_mb, row, slower
from berthwise.core import read_demand, read_prices
from tests.support import PRICES_2022


def _meter_file(years: int, form: str, separator: str, decimal: str) -> bytes:
    stamps = pd.date_range("2012", str(2012 + years), freq="15min", tz="Europe/Berlin")[:-1]
    load_kw = np.random.default_rng(1).uniform(0, 2500, len(stamps)).round(1)
    table = pd.DataFrame({"time": stamps.strftime(form), "load (kW)": load_kw})
    return table.to_csv(index=False, sep=separator, decimal=decimal).encode()


def _bare(content: bytes, separator: str) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(content), sep=separator)


def rows() -> Iterator[str]:
    year, decade = (_meter_file(years, "%d.%m.%Y %H:%M", ";", ",") for years in (1, 10))
    for measure, read, content, separator in (
        ("A year of hourly prices", read_prices, PRICES_2022.read_bytes(), ","),
        ("A meter's year, 31.12.2012 and commas", read_demand, year, ";"),
        (
            "A meter's year, 12/31/2012",
            read_demand,
            _meter_file(1, "%m/%d/%Y %H:%M", ",", "."),
            ",",
        ),
    ):
        ours_s, bare_s = best_s(
            partial(read, content), partial(_bare, content, separator), rounds=15
        )
        yield slower(f"{measure}, against `read_csv`", ours_s, bare_s, 10)
    tasks = partial(read_demand, decade), partial(read_demand, year)
    (long_s, short_s), (long_mb, short_mb) = best_s(*tasks, rounds=9), map(peak_mb, tasks)
    for measure, long, short, ratio in (
        ("Reading ten years, against one", duration(long_s), duration(short_s), long_s / short_s),
        ("Its memory", f"{long_mb:.0f} MB", f"{short_mb:.0f} MB", long_mb / short_mb),
    ):
        yield row(measure, long, short, ratio, "linear", ratio < 15)
