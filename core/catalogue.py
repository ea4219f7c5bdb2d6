"""The catalogue in data/catalogue: technologies and their costs, each with its source."""

import csv
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from berthwise.core.arrays import Floats

CAPEX_PARTS = {
    "storage_block": "Storage block",
    "balance_of_system": "Racks, housing and cabling",
    "power_equipment_and_controls": "Converter and controls",
    "epc": "Engineering and construction",
    "project_development": "Project development",
    "grid_integration": "Grid integration",
}
BLOCK, _CONVERTER, EPC = 0, 2, 3  # places in CAPEX_PARTS
TABLE_POWER_MW = (1.0, 10.0)
TABLE_DURATION_H = (4.0, 6.0)
LOCATION_FACTORS = {"industrial": 1.0, "urban": 1.1}
_MONEY = {
    "price_per_kwh": "eur_per_kwh",
    "price_per_kw": "eur_per_kw",
    "upkeep_per_kw": "upkeep_eur_per_kw",
    "network_per_kw": "network_eur_per_kw",
}


class Technology(BaseModel):
    """One technology on one cost basis, in euros. Without `eur_per_kwh`, the cost table applies."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    technology: str
    costs: str
    label: str
    round_trip: float
    loss_on_charging: float = 0.5
    self_discharge_per_day: float = 0.0
    floor_share: float
    top_share: float
    cycle_life: float
    calendar_years: float | None = None
    eur_per_kwh: float | None = None
    eur_per_kw: float = 0.0
    upkeep_share: float = 0.0
    upkeep_eur_per_kw: float = 0.0
    network_eur_per_kw: float = 0.0  # the part of that upkeep which stands for a network tariff
    upkeep_eur_per_mwh: float = 0.0
    block_price_fall: float = 0.0
    recycling_eur_per_kwh: float = 0.0
    container_mw: float
    container_mwh: float
    figures_year: int
    source: str
    source_year: int

    @property
    def credit(self) -> str:
        return f"{self.source} ({self.source_year})"

    @property
    def efficiencies(self) -> tuple[float, float]:
        """Those of charging and of delivering."""
        return self.round_trip**self.loss_on_charging, self.round_trip ** (
            1 - self.loss_on_charging
        )

    def capex_eur_per_kwh(self, power_mw: Floats, duration_h: Floats) -> Floats:
        """Return a row of CAPEX_PARTS for each size.

        From the table, each part is linear in log10(power), held at the table's ends, and linear in
        1/duration, which makes it a price per kWh plus a price per kW.
        """
        if self.eur_per_kwh is not None:
            parts = np.zeros((len(power_mw), len(CAPEX_PARTS)))
            parts[:, BLOCK], parts[:, _CONVERTER] = self.eur_per_kwh, self.eur_per_kw / duration_h
            return parts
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
    found = map(_technology, rows("technologies"))
    return {(row.technology, row.costs): row for row in found}


def _technology(cells: dict[str, Any]) -> Technology:
    """Convert a source's money to euros, and its cycles to those of the usable window."""
    per_eur = float(cells.pop("per_eur", 1))
    del cells["currency"]
    for name, in_euros in _MONEY.items():
        if name in cells:
            cells[in_euros] = float(cells.pop(name)) / per_eur
    if cells.pop("cycles_on", "window") == "nameplate":
        window = float(cells["top_share"]) - float(cells["floor_share"])
        cells["cycle_life"] = float(cells["cycle_life"]) / window
    return Technology.model_validate(cells)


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
    """Return the row for a cost basis, or the source's own figures if it has no such row."""
    return _technologies().get((name, costs)) or _technologies()[name, "2020"]
