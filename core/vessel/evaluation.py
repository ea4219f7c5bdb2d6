"""Evaluate one retrofit against the vessel as it runs today, and against start-stop alone."""

import math
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from berthwise.core.arrays import Floats
from berthwise.core.economics import ageing, lifetime
from berthwise.core.log import Log
from berthwise.core.messages import Note, notes_about
from berthwise.core.vessel import control
from berthwise.core.vessel.control import Pack, Plant, Sums
from berthwise.core.vessel.sample import SYNTHETIC, sample_log
from berthwise.core.vessel.study import CHEMISTRIES, Cells, Mode, VesselStudy, fuel_table
from berthwise.core.wording import euros

CO2_PER_FUEL = 3.206  # IMO
FILTERS = ("unserved load", "life", "wear above the fuel saving", "payback beyond its life")
LTO_DOUBT = (
    "LTO's calendar fit is doubtful: alone it gives 6 years, against 26 for NMC and 29 for LFP, "
    "and it comes from another source than the cells. Ask the supplier before you rank on it."
)
_CONTROLS = {"smoothing": control.SMOOTHING, "range": control.OPTIMAL_RANGE}
_NO_TRACE = np.zeros((0, len(control.TRACE)))
_NO_PACK = Pack(0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 1.0, 0.0, 1.0, 1.0, (0.0,) * 7)
_RESTING_CHARGE = 0.2


class Year(NamedTuple):
    fuel_t: float
    maintenance_eur: float
    unserved_share: float

    @property
    def full_fuel_t(self) -> float:
        """The fuel if all the work were done. Load left unserved is no saving."""
        return self.fuel_t / max(1 - self.unserved_share, 1e-9)


@dataclass(frozen=True)
class VesselResult:
    """Yearly figures. Savings, return and payback are against today; `added` against start-stop."""

    study: VesselStudy
    today: Year
    start_stop: Year
    hybrid: Year
    energy_kwh: float
    investment_eur: float
    full_cycles: float
    final_charge: float
    life_years: float
    fade_from_cycling: float
    saving_eur: float
    added_saving_eur: float
    roi: float
    payback_years: float | None
    npv_eur: float
    added_npv_eur: float
    co2_avoided_t: float
    added_co2_avoided_t: float
    removed_by: str | None

    @property
    def verdict(self) -> str:
        def change(eur: float) -> str:
            return f"{'saves' if eur >= 0 else 'costs'} {euros(abs(eur))}"

        outcome = "gains" if self.added_npv_eur >= 0 else "loses"
        return (
            f"Start-stop alone {change(self.saving_eur - self.added_saving_eur)} a year. On top "
            "of that "
            f"the battery {change(self.added_saving_eur)} a year, and {outcome} "
            f"{euros(abs(self.added_npv_eur))} over {self.study.life_years} years."
        )

    def to_dict(self) -> dict[str, Any]:
        settings = ("chemistry", "battery_kw", "control", "start_load", "stop_load", "delay_s")
        own = ("window_s", "smoothing_ramp_per_s", "range_low", "range_high")
        used = own[:2] if self.study.control == "smoothing" else own[2:]
        values = {name: getattr(self.study, name) for name in settings}
        values |= {name: getattr(self.study, name) if name in used else None for name in own}
        return (
            values
            | self.hybrid._asdict()
            | {f.name: getattr(self, f.name) for f in fields(self)[4:]}
        )

    def trace(self, mode: str, hours: float) -> pd.DataFrame:
        """Return the first hours of a mode, step by step."""
        log, study = vars(self.study)[f"{mode}_log"], self.study
        load_kw = log.load_kw[: max(int(hours * 3600 / log.step_s), 1)]
        steps = np.zeros((len(load_kw), len(control.TRACE)))
        plant = plant_of(study, _CONTROLS[study.control])
        control.run(
            load_kw, float(log.step_s), plant, pack_of(study), fuel_table(study.fuel_curve), steps
        )
        index = pd.Index(np.arange(len(load_kw)) * log.step_s / 3600, name="hours")
        return pd.DataFrame(steps, index, list(control.TRACE)).assign(load_kw=load_kw)

    def cash_flow(self) -> pd.DataFrame:
        """Return the battery's undiscounted euros by year, against start-stop alone."""
        terms, factors, outlays = _finance(self.study, self.life_years)
        costs_eur, _ = lifetime.costs_by_year_eur(terms, factors, outlays)
        flows = dict(zip(lifetime.COST_PARTS, 0.0 - costs_eur / factors, strict=True))
        flows["Saving"] = np.pad(np.full(terms.life_years, self.added_saving_eur), 1)
        return pd.DataFrame(flows).rename_axis("year")


def plant_of(study: VesselStudy, kind: int) -> Plant:
    ramps = (study.ramp_up_per_s, study.ramp_down_per_s)
    ramps = (study.smoothing_ramp_per_s,) * 2 if kind == control.SMOOTHING else ramps
    thresholds = study.start_load, study.stop_load, study.delay_s
    tuning = (
        (study.window_s, study.range_low, study.range_high)
        if kind >= control.SMOOTHING
        else (1.0, 0.0, 1.0)
    )
    return Plant(kind, study.generators, 1, study.generator_kw, *thresholds, *ramps, *tuning)


def cell_count(cells: Cells, energy_kwh: float) -> float:
    return cells.in_series * math.ceil(energy_kwh / (cells.in_series * cells.cell_kwh))


def pack_of(study: VesselStudy) -> Pack:
    cells, energy_kwh = study.cells_of(study.chemistry), study.energy_kwh
    return Pack(
        study.battery_kw,
        cells.charge_per_h * energy_kwh,
        energy_kwh,
        study.lowest_charge,
        study.highest_charge,
        study.charge_efficiency,
        study.discharge_efficiency,
        cell_count(cells, energy_kwh) * study.cell_losses,
        cells.charge_ohm,
        cells.discharge_ohm,
        cells.voltage_fit,
    )


@lru_cache(maxsize=64)
def sums_of(log: Log, plant: Plant, pack: Pack, fuel_curve: str | None) -> Sums:
    return control.run(
        log.load_kw, float(log.step_s), plant, pack, fuel_table(fuel_curve), _NO_TRACE
    )


def _runs(study: VesselStudy, kind: int) -> list[tuple[Mode, Sums]]:
    def sums(mode: Mode) -> Sums:
        own = control.TODAY if study.life_rule == "idle" and mode.name == "harbour" else kind
        plant = plant_of(study, own)._replace(
            least=mode.running_today if own == control.TODAY else 1
        )
        return sums_of(
            mode.log,
            plant,
            pack_of(study) if own >= control.SMOOTHING else _NO_PACK,
            study.fuel_curve,
        )

    return [(mode, sums(mode)) for mode in study.modes]


def _year(study: VesselStudy, runs: list[tuple[Mode, Sums]]) -> Year:
    fuel_t, hours, unserved_kwh = sum(
        mode.to_year * np.array(sums[:3]) for mode, sums in runs
    ).tolist()  # type: ignore[union-attr]
    asked_kwh = sum(mode.share * 8760 * mode.log.mean_kw for mode, _ in runs)
    return Year(
        fuel_t, hours * study.maintenance_eur_per_h, unserved_kwh / asked_kwh if asked_kwh else 0.0
    )


def fade_of(study: VesselStudy, full_cycles: float, mean_charge: float) -> ageing.Fade:
    cells = study.cells_of(study.chemistry)
    cycling = (1 - cells.end_capacity) * full_cycles / cells.full_cycles
    if study.life_rule == "both":
        return ageing.fitted_fade(cycling, cells.calendar_fit, mean_charge, study.temperature_c)
    resting = ageing.fitted_fade(0, cells.calendar_fit, _RESTING_CHARGE, study.temperature_c)
    return ageing.Fade(
        cycling, float(resting.after(study.harbour_share)) * (study.life_rule == "idle")
    )


def saving_eur(study: VesselStudy, before: Year, after: Year) -> float:
    fuel_eur = (before.full_fuel_t - after.full_fuel_t) * study.fuel_eur_per_t
    return fuel_eur + before.maintenance_eur - after.maintenance_eur


def investment_eur(study: VesselStudy) -> float:
    cells_eur = study.energy_kwh * study.cells_of(study.chemistry).eur_per_kwh
    return cells_eur + study.fitting_eur_per_kw * study.battery_kw


def roi_of(study: VesselStudy, yearly_eur: float, life_years: float) -> float:
    """Return the undiscounted gain over the battery's life, for each euro invested."""
    return yearly_eur * min(life_years, study.life_years) / investment_eur(study) - 1


def _finance(study: VesselStudy, life_years: float) -> tuple[lifetime.Terms, Floats, Floats]:
    terms, total_eur = (
        lifetime.Terms(study.discount_rate, study.life_years, 0.0, 0.0, 0.0, False),
        investment_eur(study),
    )
    cells_eur = total_eur - study.fitting_eur_per_kw * study.battery_kw
    return (
        terms,
        lifetime.discount_factors(terms),
        np.array([total_eur, 0, cells_eur, 0, 0, 1 / life_years]),
    )


def evaluate_vessel(study: VesselStudy) -> VesselResult:
    runs, cells = _runs(study, _CONTROLS[study.control]), study.cells_of(study.chemistry)
    today, start_stop = (
        _year(study, _runs(study, kind)) for kind in (control.TODAY, control.START_STOP)
    )
    hybrid, cycles = _year(study, runs), sum(mode.to_year * sums.full_cycles for mode, sums in runs)
    charge = np.average(
        [sums.mean_charge for _, sums in runs], weights=[mode.share for mode, _ in runs]
    )
    fade = fade_of(study, cycles, float(charge))
    life_years = study.warranty_years or max(fade.years_until(1 - cells.end_capacity), 0.01)
    saved_eur, added_eur = (saving_eur(study, before, hybrid) for before in (today, start_stop))
    terms, factors, outlays = _finance(study, life_years)
    cost_eur = float(lifetime.costs_by_year_eur(terms, factors, outlays)[0].sum())
    annuity, payback_years = (
        lifetime.annuity_factor(terms),
        outlays[0] / saved_eur if saved_eur > 0 else None,
    )
    passes = (
        hybrid.unserved_share < study.most_unserved or hybrid.unserved_share == 0,
        life_years >= study.least_life_years or study.life_rule == "idle",
        outlays[2] * cycles / cells.full_cycles
        < (today.full_fuel_t - hybrid.full_fuel_t) * study.fuel_eur_per_t,
        payback_years is not None and payback_years < min(life_years, study.life_years),
    )
    return VesselResult(
        study,
        today,
        start_stop,
        hybrid,
        energy_kwh=study.energy_kwh,
        investment_eur=investment_eur(study),
        full_cycles=cycles,
        final_charge=runs[0][1].final_charge,
        life_years=life_years,
        fade_from_cycling=min(
            fade.cycling * life_years / max(float(fade.after(life_years)), 1e-12), 1
        ),
        saving_eur=saved_eur,
        added_saving_eur=added_eur,
        roi=roi_of(study, saved_eur, life_years),
        payback_years=payback_years,
        npv_eur=annuity * saved_eur - cost_eur,
        added_npv_eur=annuity * added_eur - cost_eur,
        co2_avoided_t=(today.full_fuel_t - hybrid.full_fuel_t) * CO2_PER_FUEL,
        added_co2_avoided_t=(start_stop.full_fuel_t - hybrid.full_fuel_t) * CO2_PER_FUEL,
        removed_by=next((name for name, ok in zip(FILTERS, passes, strict=True) if not ok), None),
    )


def vessel_notes(result: VesselResult) -> list[Note]:
    study = result.study
    notes = [SYNTHETIC] * any(mode.log == sample_log(mode.name) for mode in study.modes)
    for _, log, _, _ in study.modes:
        notes += notes_about(log.name, log.notes)
        if log.step_s > min(study.delay_s or np.inf, study.window_s / 2):
            text = f"{log.name} has steps of {log.step_s:g} s: too coarse for this delay or window."
            notes.append(Note(text, caution=True))
        if log.load_kw.max() > study.generators * study.generator_kw:
            notes.append(Note(f"{log.name} asks more than all the generators give.", caution=True))
    if (rest := 1 - sum(mode.share for mode in study.modes)) > 0.005:
        notes.append(
            Note(f"For {rest:.0%} of the year there is no log, and no load.", caution=True)
        )
    if result.start_stop.unserved_share > result.hybrid.unserved_share + 1e-6:
        text = (
            f"Start-stop alone leaves {result.start_stop.unserved_share:.2%} of the load unserved"
        )
        notes.append(Note(f"{text}. The battery's help with that is not priced.", caution=True))
    if result.removed_by:
        notes.append(Note(f"This design fails the filter on {result.removed_by}.", caution=True))
    if study.chemistry == "lto":
        notes.append(Note(LTO_DOUBT, caution=study.life_rule != "cycling"))
        notes.append(Note("LTO's 289 cells in series pass the bus's 715 V while charging."))
    return [
        *notes,
        Note(
            "The controllers are reconstructed from the prose of Bitar (2024), and are assumptions."
        ),
        Note(
            f"{CHEMISTRIES[study.chemistry]} cells, prices and ageing: Bitar (2024). Weight and "
            "space are left out."
        ),
    ]
