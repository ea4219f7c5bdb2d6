"""The catalogue in data/catalogue: technologies and their costs, each with its source."""

import csv
from functools import cache
from importlib.resources import files

import numpy as np
from pydantic import BaseModel, ConfigDict

from berthwise.core.arrays import Floats
from berthwise.core.messages import InputError

CAPEX_PARTS = {
    "storage_block": "Storage block",
    "balance_of_system": "Racks, housing and cabling",
    "power_equipment_and_controls": "Converter and controls",
    "epc": "Engineering and construction",
    "project_development": "Project development",
    "grid_integration": "Grid integration",
}
TABLE_POWER_MW = (1.0, 10.0)
TABLE_DURATION_H = (4.0, 6.0)
LOCATION_FACTORS = {"industrial": 1.0, "urban": 1.1}


class Technology(BaseModel):
    """One technology on one cost basis."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    technology: str
    costs: str
    label: str
    round_trip: float
    floor_share: float
    top_share: float
    cycle_life: float
    upkeep_share: float
    upkeep_eur_per_mwh: float
    block_price_fall: float
    recycling_eur_per_kwh: float
    container_mw: float
    container_mwh: float
    source: str
    source_year: int
    currency: str

    @property
    def credit(self) -> str:
        return f"{self.source} ({self.source_year})"

    def capex_eur_per_kwh(self, power_mw: Floats, duration_h: Floats) -> Floats:
        """Return a row of CAPEX_PARTS for each size.

        Each part is linear in log10(power), held at the table's ends, and linear in
        1/duration, which makes it a price per kWh plus a price per kW.
        """
        low_mw, high_mw = TABLE_POWER_MW
        short_h, long_h = TABLE_DURATION_H
        large = np.log(np.clip(power_mw, low_mw, high_mw) / low_mw) / np.log(high_mw / low_mw)
        long = (1 / duration_h - 1 / short_h) / (1 / long_h - 1 / short_h)
        corners = _capex_table(self.technology, self.costs)
        parts = np.einsum("pn,dn,pdc->nc", [1 - large, large], [1 - long, long], corners)
        return np.ascontiguousarray(np.maximum(parts, 0.0))


def rows(table: str) -> list[dict[str, str]]:
    """Return a catalogue table's rows, without their empty cells."""
    text = (files("berthwise.data") / "catalogue" / f"{table}.csv").read_text(encoding="utf-8")
    return [{k: v for k, v in row.items() if v} for row in csv.DictReader(text.splitlines())]


@cache
def _technologies() -> dict[tuple[str, str], Technology]:
    found = (Technology.model_validate(row) for row in rows("technologies"))
    return {(row.technology, row.costs): row for row in found}


@cache
def _capex_table(name: str, costs: str) -> Floats:
    found = {
        (float(row["power_mw"]), float(row["duration_h"])): [float(row[p]) for p in CAPEX_PARTS]
        for row in rows("capex-eur-per-kwh")
        if (row["technology"], row["cost_year"]) == (name, costs)
    }
    return np.array([[found[mw, h] for h in TABLE_DURATION_H] for mw in TABLE_POWER_MW])


def technology_labels() -> dict[str, str]:
    return {row.technology: row.label for row in _technologies().values()}


def technology(name: str, costs: str) -> Technology:
    try:
        return _technologies()[name, costs]
    except KeyError:
        raise InputError(f"The catalogue has no {costs} costs for {name}.") from None
