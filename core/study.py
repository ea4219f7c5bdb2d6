"""The Study: one frozen record of every input to a result."""

import hashlib
import json
from collections.abc import Callable, Mapping
from typing import Any, Self

from pydantic import model_validator

from berthwise.core import catalogue
from berthwise.core.clock import DEFAULT_TIMEZONE, zone_named
from berthwise.core.fields import Record, declare
from berthwise.core.messages import InputError
from berthwise.core.series import Kind, Series

SERIES_FIELDS: tuple[Kind, ...] = ("demand", "prices")
_CATALOGUE = "Empty takes the catalogue's value."


class Study(Record):
    """A berth, a year of prices and one battery. The defaults give the published method."""

    demand: Series
    prices: Series

    # fmt: off
    timezone: str = declare(
        DEFAULT_TIMEZONE, "Time zone",
        "Sets the days and months, and reads time stamps that carry no offset.", group="period")
    price_year: int | None = declare(
        None, "Price year", "The year to use from a price file that holds several.",
        group="period", low=1970, high=2100)
    demand_year: int | None = declare(
        None, "Demand year", "The year to use from a demand file that holds several.",
        group="period", low=1970, high=2100)
    calls_cover: str = declare(
        "year", "The call list covers",
        "Whether the months before the first call and after the last are idle, or unknown.",
        group="period", choices={"year": "A whole year", "span": "Its own dates; scale up"})

    power_mw: float = declare(
        2.25, "Power", "How fast the battery can charge or deliver.",
        unit="MW", group="design", low=0.001, high=1000)
    duration_h: float = declare(
        4.0, "Duration", "Hours at full power. Power × duration is the capacity.",
        unit="h", group="design", low=0.1, high=100)
    threshold_eur_per_mwh: float | None = declare(
        None, "Threshold T",
        "The rule charges whenever the price is under T. The default is the year's mean price.",
        unit="€/MWh", group="design", low=-10_000, high=100_000)
    technology: str = declare(
        "lfp", "Technology", "Sets efficiency, cycle life and costs.",
        group="design", choices=catalogue.technology_labels())
    strategy: str = declare(
        "threshold", "Strategy", "How the battery decides when to charge and deliver.",
        group="design", choices={"threshold": "Threshold rule"})

    costs: str = declare(
        "2020", "Cost year", "Prices, efficiency and cycle life move together.",
        group="finance", choices={"2020": "2020", "2030": "2030 (projected)"})
    location: str = declare(
        "industrial", "Location", "Removing the battery costs 10 % more in a town.",
        group="finance", choices={name: name.title() for name in catalogue.LOCATION_FACTORS})
    discount_rate: float = declare(
        0.085, "Discount rate", "The yearly return that the money could earn elsewhere.",
        unit="%", group="finance", low=0, high=0.5)
    life_years: int = declare(
        15, "Life", "How long the project runs. Worn storage blocks are replaced within it.",
        unit="years", group="finance", low=1, high=50)
    ship_eur_per_mwh: float = declare(
        303.0, "Ship's own power",
        "What a ship pays to run its engines: 300 kg of gas oil per MWh at 1.01 €/kg "
        "(van Kleef 2023).", unit="€/MWh", group="finance", low=0, high=100_000)

    cover_median_call: bool = declare(
        True, "Power must cover the median call",
        "Rule out batteries with less power than the middle ship draws.", group="constraints")
    max_containers: int | None = declare(
        None, "Space on the quay", "The most 20 ft containers that fit. Empty means no limit.",
        unit="containers", group="constraints", low=1, high=100_000)

    function: str = declare(
        "both", "The rule delivers to", "Where the threshold rule may send stored energy.",
        group="operation",
        choices={"both": "Ships and the grid", "consumer": "Ships only", "wholesale": "Grid only"})

    round_trip: float | None = declare(
        None, "Round-trip efficiency", f"Energy out for energy in. {_CATALOGUE}",
        unit="%", group="battery", low=0.1, high=1)
    floor_share: float | None = declare(
        None, "Lowest charge", f"The bottom of the usable window. {_CATALOGUE}",
        unit="%", group="battery", low=0, high=0.95)
    top_share: float | None = declare(
        None, "Highest charge", f"The top of the usable window. {_CATALOGUE}",
        unit="%", group="battery", low=0.05, high=1)
    start_share: float = declare(
        0.5, "Starting charge", "As a share of the highest charge; never under the lowest.",
        unit="%", group="battery", low=0, high=1)
    cycle_life: float | None = declare(
        None, "Cycle life", f"Full cycles that a storage block lasts. {_CATALOGUE}",
        unit="cycles", group="battery", low=100, high=1e6)
    container_mw: float | None = declare(
        None, "Power per container", f"What a 20 ft container holds. {_CATALOGUE}",
        unit="MW", group="battery", low=0.01, high=100)
    container_mwh: float | None = declare(
        None, "Capacity per container", f"What a 20 ft container holds. {_CATALOGUE}",
        unit="MWh", group="battery", low=0.01, high=100)
    # fmt: on

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        zone_named(self.timezone)
        for name in SERIES_FIELDS:
            series = getattr(self, name)
            if series is not None and series.kind != name:
                raise InputError(f"{series.name} holds {series.kind}, but was given as {name}.")
        row = self.catalogue_row
        if row.floor_share >= row.top_share:
            raise InputError("The lowest charge must lie under the highest charge.")
        return self

    @property
    def catalogue_row(self) -> catalogue.Technology:
        """The technology, with the user's values in place of the catalogue's."""
        row = catalogue.technology(self.technology, self.costs)
        own = {name: getattr(self, name, None) for name in catalogue.Technology.model_fields}
        return row.model_copy(update={k: v for k, v in own.items() if v is not None})

    def to_dict(self) -> dict[str, Any]:
        """Return the inputs as JSON values, with each series named by its content hash."""
        return {k: v.digest if isinstance(v, Series) else v for k, v in self}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any], find_series: Callable[[str], Series]) -> Self:
        found: dict[str, Any] = {
            k: find_series(values[k]) for k in SERIES_FIELDS if values.get(k) is not None
        }
        return cls(**{**values, **found})

    @property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self.to_dict()).encode()).hexdigest()
