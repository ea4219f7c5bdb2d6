"""Network tariffs: the presets in the catalogue, in euros."""

from functools import cache
from typing import NamedTuple

from berthwise.core.catalogue import rows

NO_TARIFF = "none"


class Tariff(NamedTuple):
    """A tuple holds one rate for the whole year, or twelve from January."""

    label: str = "None"
    fixed_eur_per_year: float = 0.0
    contract_eur_per_kw_month: float = 0.0
    peak_eur_per_kw_month: tuple[float, ...] = (0.0,)
    grid_eur_per_mwh: tuple[float, ...] = (0.0,)
    feed_in_eur_per_mwh: float = 0.0
    metering_minutes: int = 15
    credit: str = ""

    @property
    def charges_for_power(self) -> bool:
        return bool(self.contract_eur_per_kw_month or any(self.peak_eur_per_kw_month))


@cache
def presets() -> dict[str, Tariff]:
    return {NO_TARIFF: Tariff()} | {row["tariff"]: _tariff(row) for row in rows("tariffs")}


def _tariff(row: dict[str, str]) -> Tariff:
    def euros(column: str) -> tuple[float, ...]:
        return tuple(float(rate) / float(row["per_eur"]) for rate in row[column].split())

    credit = f"{row['source']} ({row['source_year']})"
    if row["currency"] != "EUR":
        credit += f", at {row['per_eur']} {row['currency']} to the euro"
    if "assumed" in row:
        credit += f"; {row['assumed']} are assumptions"
    return Tariff(
        row["label"],
        euros("fixed_per_year")[0],
        euros("contract_per_kw_month")[0],
        peak_eur_per_kw_month=euros("peak_per_kw_month"),
        grid_eur_per_mwh=euros("grid_per_mwh"),
        feed_in_eur_per_mwh=euros("feed_in_per_mwh")[0],
        metering_minutes=int(row["metering_minutes"]),
        credit=credit,
    )
