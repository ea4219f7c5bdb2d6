"""Evaluate a quay: grid only and each store, the hybrids, solar, and other cranes."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from berthwise.core import clock, solar
from berthwise.core.arrays import Floats, dot
from berthwise.core.economics import lifetime
from berthwise.core.messages import InputError, Note
from berthwise.core.periods import Span
from berthwise.core.progress import Progress, each
from berthwise.core.quay import costs, programme, search
from berthwise.core.quay.load import Profile, profile_of
from berthwise.core.quay.search import Size
from berthwise.core.quay.study import STORES, QuayStudy, Store
from berthwise.core.wording import euros, number

GRID_ONLY = "grid"
LABELS = {GRID_ONLY: "Grid only"} | STORES
_WINS_BY_EUR = 100.0
_SOLAR_YEAR = 2020  # the thesis's


@dataclass(frozen=True, eq=False)
class QuayResult:
    """`designs` has a row for grid only and for each store, NaN where none fits the grid."""

    study: QuayStudy
    designs: pd.DataFrame
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    @property
    def best(self) -> str | None:
        """The lowest total cost, among grid only and the stores that are worth building."""
        built = self.designs[
            (self.designs.power_kw > 0) | (self.designs.index == GRID_ONLY)
        ].dropna()
        return str(built.total_eur.idxmin()) if len(built) else None

    @property
    def verdict(self) -> str:
        if self.best is None:
            return f"No design fits a grid limit of {number(self.study.grid_limit_kw)} kW."
        best, grid = (self.designs.loc[name].to_dict() for name in (self.best, GRID_ONLY))
        converter = f"a converter of {number(best['converter_kw'])} kW"
        if self.best == GRID_ONLY:
            return f"Storage does not pay here: buy {converter}."
        choice = f"{LABELS[self.best]} storage with {converter} is cheapest"
        if np.isnan(grid["total_eur"]):
            return f"{choice}. Without storage, the grid limit is too low."
        saving = euros(grid["total_eur"] - best["total_eur"])
        return f"{choice}: it saves {saving} over {self.study.life_years} years."

    def trace(self, name: str) -> pd.DataFrame:
        """Return a design's power at the bus, for each stretch of constant demand in a call."""
        study, profile, row = self.study, profile_of(self.study), self.designs.loc[name].to_dict()
        size = Size(
            row["converter_kw"] / (1 + study.converter_margin), row["power_kw"], row["energy_kwh"]
        )
        flow_kw, stored_kwh = _run(
            study, profile, None if name == GRID_ONLY else study.store(name), size
        )
        return pd.DataFrame(
            {
                "start_s": (profile.hours.cumsum() - profile.hours) * clock.HOUR_S,
                "demand_kw": profile.demand_kw,
                "converter_kw": np.maximum(profile.demand_kw - flow_kw, 0),
                "storage_kw": flow_kw,
                "stored_kwh": stored_kwh,
            }
        )


def _run(study: QuayStudy, profile: Profile, store: Store | None, size: Size) -> Floats:
    cap_kw, usable_kwh = (
        size.drawn_kw * study.converter_efficiency,
        size.energy_kwh * study.usable_share,
    )
    eta, loss = study.storage_efficiency, store.loss_per_h if store else 0.0
    return search.run(
        profile.hours, profile.demand_kw, eta, loss, cap_kw, size.power_kw, usable_kwh
    )


def _lifts(study: QuayStudy, profile: Profile) -> float:
    """In a log, a lift is a rise past halfway from the usual load to the peak."""
    if study.log is None:
        return study.lifts * (study.crane_kw > 0)
    high = (
        profile.demand_kw
        > (np.median(study.log.load_kw) / study.cable_efficiency + profile.peak_kw) / 2
    )
    return int((high[1:] & ~high[:-1]).sum())


def _design(study: QuayStudy, profile: Profile, name: str) -> dict[str, Any]:
    store = None if name == GRID_ONLY else study.store(name)
    size: Size | None = Size(profile.peak_kw / study.converter_efficiency, 0.0, 0.0)
    if store:
        size = search.cheapest(study, profile, store)
    if size is None or size.drawn_kw > study.grid_limit_kw * (1 + 1e-9):
        return {"store": name}
    flow_kw, _ = _run(study, profile, store, size)
    uses = [costs.Use(store, size, dot(np.maximum(flow_kw, 0), profile.hours))] if store else []
    drawn_kwh = (
        dot(np.maximum(profile.demand_kw - flow_kw, 0), profile.hours) / study.converter_efficiency
    )
    return {
        "store": name,
        "power_kw": size.power_kw,
        "energy_kwh": size.energy_kwh,
        **costs.design_costs(study, profile, size.drawn_kw, uses, _lifts(study, profile)),
        "energy_eur_per_call": drawn_kwh * costs.energy_eur_per_kwh(study),
    }


def evaluate_quay(study: QuayStudy) -> QuayResult:
    """Size each store for the smallest investment, and cost it over the project's life."""
    profile = profile_of(study)
    columns = [
        "store",
        "power_kw",
        "energy_kwh",
        *costs.design_costs(study, profile, 0, [], 0),
        "energy_eur_per_call",
    ]
    designs = pd.DataFrame([_design(study, profile, name) for name in LABELS], columns=columns)
    notes = [*profile.notes, Note("Prices are informal quotes of June 2024 (Haas 2024).")]
    notes.append(
        Note("The total leaves out energy, whose cost hardly differs between the designs.")
    )
    if not study.converter_margin and study.usable_share == 1:
        notes.append(
            Note("There is no margin: set one, and a usable window, under Equipment.", True)
        )
    texts = tuple(note.text for note in notes), tuple(note.text for note in notes if note.caution)
    return QuayResult(study, designs.set_index("store").astype(float), *texts)


def quay_hybrids(study: QuayStudy, *, progress: Progress | None = None) -> pd.DataFrame:
    """Size each high-energy store together with each high-power one.

    `saving_eur` is the investment saved against the better of the two alone. Where that is
    nothing, the row is that single store.
    """
    profile, singles = profile_of(study), evaluate_quay(study).designs
    coarse, stores = programme.coarsened(profile), [study.store(name) for name in STORES]
    pairs = list(
        product(*([s for s in stores if s.is_high_power == high] for high in (False, True)))
    )

    def row(pair: tuple[Store, ...]) -> dict[str, Any]:
        alone = singles.loc[[store.name for store in pair]].sort_values("investment_eur").iloc[0]
        single: dict[Any, Any] = alone.drop("energy_eur_per_call").to_dict()
        own = [Size(0, single.pop("power_kw"), single.pop("energy_kwh")), Size(0, 0, 0)]
        sizes, found = (
            own if alone.name == pair[0].name else own[::-1],
            single | {"saving_eur": 0.0},
        )
        if solved := programme.solve(study, coarse, pair):
            uses = list(map(costs.Use, pair, *solved))
            joint = costs.design_costs(
                study, profile, solved.sizes[0].drawn_kw, uses, _lifts(study, profile)
            )
            saving_eur = single["investment_eur"] - joint["investment_eur"]
            if all(size.power_kw for size in solved.sizes) and not saving_eur < _WINS_BY_EUR:
                sizes, found = solved.sizes, joint | {"saving_eur": saving_eur}
        parts: dict[str, Any] = {"wins": all(size.power_kw > 0 for size in sizes)}
        for role, store, size in zip(("energy", "power"), pair, sizes, strict=True):
            parts |= {
                f"{role}_store": store.name,
                f"{role}_kw": size.power_kw,
                f"{role}_kwh": size.energy_kwh,
            }
        return parts | found

    return pd.DataFrame(each(row, pairs, progress)).sort_values("total_eur", ignore_index=True)


def solar_year(study: QuayStudy, notes: list[Note]) -> Floats:
    """Return a year of quarter hours' yield: the file's last, or the stand-in."""
    year = clock.year_of(study.solar.end_s - 180 * clock.DAY_S, UTC) if study.solar else _SOLAR_YEAR
    time_s = Span(clock.year_start_s(year, UTC), clock.year_start_s(year + 1, UTC)).quarters_s()
    return solar.yield_on(study.solar, time_s, UTC, notes)


def solar_saving_eur(study: QuayStudy, yields: Floats, array_kwp: float) -> float:
    """Return what an array saves over some quarter hours with a ship alongside."""
    hotel_kw = float(np.median(study.log.load_kw)) if study.log else study.hotel_kw
    used_kw = np.minimum(
        array_kwp * yields, hotel_kw / (study.converter_efficiency * study.cable_efficiency)
    )
    return float(used_kw.sum()) * clock.STEP_H * costs.energy_eur_per_kwh(study)


def solar_payback(
    study: QuayStudy, *, array_kwp: Iterable[float], occupancy: Iterable[float]
) -> pd.DataFrame:
    """Return the simple payback in years, for each array (rows) and occupancy (columns)."""
    yields, sizes, shares = solar_year(study, []), np.array([*array_kwp]), np.array([*occupancy])
    yearly_eur = np.outer([solar_saving_eur(study, yields, kwp) for kwp in sizes], shares)
    years = study.solar_eur_per_kwp * sizes[:, None] / np.where(yearly_eur > 0, yearly_eur, np.nan)
    return pd.DataFrame(years, pd.Index(sizes, name="array_kwp"), shares)


def configurations(study: QuayStudy, hybrids: pd.DataFrame) -> pd.DataFrame:
    """Return the best of each of the four kinds of design, without and with solar."""
    designs = evaluate_quay(study).designs
    built = designs[designs.power_kw > 0]
    high = np.array([study.store(name).is_high_power for name in built.index], dtype=bool)
    joint = hybrids[hybrids.wins]
    kinds = {
        "Grid only": designs.loc[[GRID_ONLY]].dropna().rename(index=LABELS),
        "High-energy store": built[~high].rename(index=LABELS),
        "High-power store": built[high].rename(index=LABELS),
        "Both stores": joint.set_axis(
            [
                f"{LABELS[e]} + {LABELS[p]}"
                for e, p in zip(joint.energy_store, joint.power_store, strict=True)
            ]
        ),
    }
    array_eur = study.solar_eur_per_kwp * study.solar_kwp
    saved_eur = solar_saving_eur(study, solar_year(study, []), study.solar_kwp) * study.occupancy
    saved_eur *= lifetime.annuity_factor(costs.terms_of(study))
    rows = []
    for (kind, found), kwp in product(kinds.items(), (0.0, study.solar_kwp)):
        row: dict[str, Any] = {"configuration": kind, "solar_kwp": kwp, "stores": None}
        row |= {"investment_eur": np.nan, "total_eur": np.nan}
        if len(found):
            best = found.sort_values("total_eur").iloc[0]
            row |= {
                "stores": best.name,
                "investment_eur": best.investment_eur + array_eur * bool(kwp),
            }
            row["total_eur"] = best.total_eur + (array_eur - saved_eur) * bool(kwp)
        rows.append(row)
    return pd.DataFrame(rows)


def cheapest_by_crane(
    study: QuayStudy, crane_kw: Iterable[float], lifts: Iterable[int]
) -> pd.DataFrame:
    """Return the name of the best design for each number of lifts (rows) and crane (columns)."""

    def best(count: int, kw: float) -> str | None:
        try:
            variant = study.changed(crane_kw=kw, lifts=count, log=None)
        except InputError:  # the lifts outlast the stay
            return None
        profile = profile_of(variant)
        rows = (_design(variant, profile, name) for name in LABELS)
        built = [r for r in rows if r.get("power_kw") or (r["store"] == GRID_ONLY and len(r) > 1)]
        return min(built, key=lambda row: row["total_eur"])["store"] if built else None

    counts, cranes = list(lifts), list(crane_kw)
    return pd.DataFrame([[best(count, kw) for kw in cranes] for count in counts], counts, cranes)
