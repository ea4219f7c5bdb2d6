"""A storage technology: how it behaves, and what it costs."""

from functools import lru_cache
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from berthwise.core import catalogue
from berthwise.core.arrays import Floats
from berthwise.core.catalogue import Catalogue

CAPEX_PARTS = {
    "storage_block": "Storage block",
    "balance_of_system": "Racks, housing and cabling",
    "power_equipment_and_controls": "Converter and controls",
    "epc": "Engineering and construction",
    "project_development": "Project development",
    "grid_integration": "Grid integration",
}
BLOCK, _HOUSING, _CONVERTER, EPC, _PROJECT = range(5)  # places in CAPEX_PARTS
TABLE_POWER_MW = (1.0, 10.0)
TABLE_DURATION_H = (4.0, 6.0)
LOCATION_FACTORS = {"industrial": 1.0, "urban": 1.1}
QUOTED_BLOCK_SHARE = 0.6
_MONEY = {
    "price_per_kwh": "eur_per_kwh",
    "price_per_kw": "eur_per_kw",
    "price_fixed": "fixed_eur",
    "upkeep_per_kw": "upkeep_eur_per_kw",
    "network_per_kw": "network_eur_per_kw",
}


class Technology(BaseModel):
    """One technology on one cost basis, in euros. Without `eur_per_kwh`, the cost table applies."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    technology: str
    costs: str
    label: str
    round_trip: float = Field(ge=0.1, le=1)
    loss_on_charging: float = Field(0.5, ge=0, le=1)
    self_discharge_per_day: float = Field(0.0, ge=0, le=0.5)
    floor_share: float = Field(ge=0)
    top_share: float = Field(le=1)
    cycle_life: float = Field(ge=100)
    calendar_years: float | None = Field(None, ge=1)
    end_capacity: float = Field(0.8, gt=0, lt=1)
    calendar_fit: tuple[float, ...] = ()
    fade_per_year: float | None = None
    capex_table: tuple[float, ...] = ()  # by power, duration and part
    eur_per_kwh: float | None = None
    eur_per_kw: float = 0.0
    fixed_eur: float = 0.0
    block_share: float = 1.0
    upkeep_with_capacity_share: float | None = None  # upkeep that also pays for all ageing
    upkeep_share: float = 0.0
    upkeep_eur_per_kw: float = 0.0
    network_eur_per_kw: float = 0.0  # the part of that upkeep which stands for a network tariff
    upkeep_eur_per_mwh: float = 0.0
    block_price_fall: float = 0.0
    recycling_eur_per_kwh: float = 0.0
    container_mw: float = Field(gt=0)
    container_mwh: float = Field(gt=0)
    figures_year: int
    assumed: str = ""
    credit: str

    @property
    def efficiencies(self) -> tuple[float, float]:
        """Those of charging and of delivering."""
        share = self.loss_on_charging
        return self.round_trip**share, self.round_trip ** (1 - share)

    def capex_eur_per_kwh(self, power_mw: Floats, duration_h: Floats) -> Floats:
        """Return a row of CAPEX_PARTS for each size.

        From the table, each part is linear in log10(power), held at the table's ends, and linear
        in 1/duration, which makes it a price per kWh plus a price per kW.
        """
        if self.eur_per_kwh is not None:
            parts = np.zeros((len(power_mw), len(CAPEX_PARTS)))
            parts[:, BLOCK] = self.eur_per_kwh * self.block_share
            parts[:, _HOUSING] = self.eur_per_kwh * (1 - self.block_share)
            parts[:, _CONVERTER] = self.eur_per_kw / duration_h
            parts[:, _PROJECT] = self.fixed_eur / (power_mw * duration_h * 1000)
            return parts
        low_mw, high_mw = TABLE_POWER_MW
        short_h, long_h = TABLE_DURATION_H
        large = np.log(np.clip(power_mw, low_mw, high_mw) / low_mw) / np.log(high_mw / low_mw)
        long = (1 / duration_h - 1 / short_h) / (1 / long_h - 1 / short_h)
        corners = np.reshape(self.capex_table, (2, 2, -1))
        parts = np.einsum("pn,dn,pdc->nc", [1 - large, large], [1 - long, long], corners)
        return np.ascontiguousarray(np.maximum(parts, 0.0))


def technology_labels() -> dict[str, str]:
    return catalogue.labels("technologies", "technology")


@lru_cache(maxsize=256)
def technology_of(source: Catalogue, name: str, basis: str, eur_per_usd: float) -> Technology:
    """Return the row for a cost basis, or the source's own figures if it has no such row.

    Money becomes euros, and cycles those of the usable window.
    """
    found = source.find("technologies", technology=name, costs=basis)
    row = (found or source.find("technologies", technology=name, costs="2020"))[0]
    values: dict[str, Any] = {k: v for k, v in row.items() if k in Technology.model_fields}
    to_eur = eur_per_usd if row["currency"] == "USD" else 1 / float(row.get("per_eur", 1))
    values |= {
        ours: float(row[theirs]) * to_eur for theirs, ours in _MONEY.items() if theirs in row
    }
    if row.get("cycles_on") == "nameplate":
        window = float(row["top_share"]) - float(row["floor_share"])
        values["cycle_life"] = float(row["cycle_life"]) / window
    for cells in source.find("cells", cells=row.get("cells", "")):
        values["end_capacity"] = cells["end_capacity"]
        values["calendar_fit"] = catalogue.numbers(cells["calendar_fit"])
    sizes = source.find("capex-eur-per-kwh", technology=name, cost_year=row["costs"])
    sizes.sort(key=lambda size: (float(size["power_mw"]), float(size["duration_h"])))
    values["capex_table"] = [size[part] for size in sizes for part in CAPEX_PARTS]
    return Technology(**values, credit=catalogue.credit(row))
