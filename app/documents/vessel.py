"""What the page, the report, the workbook and the terminal show of a vessel study."""

from functools import lru_cache

import pandas as pd

from berthwise.app import inputs, markup
from berthwise.app.documents.parts import Answer, Block, CashFlow, Chart, Section, Sheets
from berthwise.app.figures import vessel as charts
from berthwise.app.labels import Label, amount, percent
from berthwise.app.markup import tag
from berthwise.app.tables import Table, records
from berthwise.core import VesselStudy, evaluate_vessel, screen_vessel
from berthwise.core.progress import Progress
from berthwise.core.vessel.evaluation import (
    CO2_PER_FUEL,
    FILTERS,
    LTO_DOUBT,
    saving_eur,
    vessel_notes,
)
from berthwise.core.vessel.study import CHEMISTRIES, CONTROLS
from berthwise.core.wording import euros, number

_SHOWN_H, _RANKED = 6, 5
_TILES = {
    "added_npv_eur": Label(
        "The battery's own NPV",
        "",
        euros,
        "Against start-stop with no battery, with replacements, in today's money.",
    ),
    "npv_eur": Label(
        "NPV against today", "", euros, "This credits the battery with start-stop too."
    ),
    "investment_eur": Label("Investment", "", euros, "The cells, and any fitting that you enter."),
    "life_years": Label(
        "Life", "years", amount, "Until the cells reach their end-of-life capacity."
    ),
    "roi": Label(
        "Return on investment", "", percent, "Against today, over its life, undiscounted."
    ),
    "payback_years": Label("Payback", "years", amount, "Against today."),
    "full_cycles": Label("Cycles", "a year", number, "Of the whole capacity."),
    "fade_from_cycling": Label("Fade from cycling", "", percent, "The rest comes from time."),
    "final_charge": Label(
        "Final charge", "", percent, "At the end of the first log; it starts at half."
    ),
    "co2_avoided_t": Label("CO₂ avoided", "t a year", number, "Against today."),
}
_result = lru_cache(maxsize=8)(evaluate_vessel)


def answer(study: VesselStudy) -> Answer:
    result = _result(study)
    notes = vessel_notes(result)
    size = f"{number(study.battery_kw)} kW, {number(study.energy_kwh)} kWh"
    return Answer(
        result.verdict,
        f"{CHEMISTRIES[study.chemistry]}, {size} · {CONTROLS[study.control].lower()}",
        result.added_npv_eur >= 0,
        [(label, getattr(result, name)) for name, label in _TILES.items()],
        [note.text for note in notes if note.caution],
        [note.text for note in notes],
    )


def filled_in(study: VesselStudy) -> dict[str, tuple[str, str]]:
    return {
        f"{n}_eur_per_kwh": (f"{study.cells_of(n).eur_per_kwh:g}", "Bitar (2024).")
        for n in CHEMISTRIES
    }


def _ways(study: VesselStudy) -> pd.DataFrame:
    result = _result(study)
    years = {
        "As today": result.today,
        "Start-stop, no battery": result.start_stop,
        "With the battery": result.hybrid,
    }
    rows = [
        {"way": way, **year._asdict(), "saving_eur": saving_eur(study, result.today, year)}
        | {"co2_avoided_t": (result.today.full_fuel_t - year.full_fuel_t) * CO2_PER_FUEL}
        for way, year in years.items()
    ]
    return pd.DataFrame(rows)


def details(study: VesselStudy) -> list[Section]:
    ways, mode = _ways(study), study.modes[0]
    rows = [
        [
            way,
            number(fuel_t),
            euros(upkeep_eur),
            percent(unserved, 3),
            euros(saved_eur),
            number(co2_t),
        ]
        for way, fuel_t, upkeep_eur, unserved, saved_eur, co2_t in ways.itertuples(index=False)
    ]
    head = ["A year", "Fuel, t", "Maintenance", "Unserved load", "Saving", "CO₂ avoided, t"]
    figure = charts.trace_figure(_result(study).trace(mode.name, _SHOWN_H), study.generator_kw)
    return [
        Section("Where the saving comes from", [Table(head, rows, ways)]),
        Section(
            "Generators and battery",
            [Chart(f"The first {_SHOWN_H} hours: {mode.name}", figure, 440)],
        ),
    ]


def _ranking(title: str, found: pd.DataFrame) -> Table:
    def cells(row: dict[str, float]) -> list[str]:
        tuning = f"range {row['range_low']} to {row['range_high']}"
        tuning = (
            f"mean of {row['window_s']:g} s, ramp {row['smoothing_ramp_per_s']:g}"
            if row["window_s"]
            else tuning
        )
        return [
            f"{CHEMISTRIES[str(row['chemistry'])]} {number(row['battery_kw'])} kW",
            f"{row['start_load']:g}/{row['stop_load']:g} after {row['delay_s']:g} s; {tuning}",
            *(
                _TILES[name].write(row[name])
                for name in ("roi", "life_years", "npv_eur", "added_npv_eur")
            ),
            str(row["removed_by"] or "none"),
        ]

    head = [
        title,
        "Start/stop; control",
        "Return",
        "Life, years",
        "NPV against today",
        "Its own NPV",
        "Filter",
    ]
    return Table(head, [cells(row) for row in records(found)], found)


def long_run(study: VesselStudy, progress: Progress | None = None) -> list[Block]:
    found = screen_vessel(study, progress=progress)
    passed, removed = found[found.removed_by.isna()], found.removed_by.value_counts()
    headline = (
        f"{len(passed)} of {len(found)} candidates pass the four filters. Of those, "
        f"{(passed.added_npv_eur > 0).sum()} pay for themselves against start-stop alone."
    )
    counts = Table(
        ["First filter failed", "Candidates"],
        [[n.capitalize(), str(removed.get(n, 0))] for n in FILTERS],
    )
    rankings = [
        _ranking(title, passed.sort_values(name, ascending=False, kind="stable")[:_RANKED])
        for title, name in (("Best return", "roi"), ("Longest life", "life_years"))
        if len(passed)
    ]
    every = tag(
        "details",
        tag("summary", "Every candidate"),
        markup.table(_ranking("Battery", found), "long"),
    )
    return [
        tag("p", headline, class_="verdict"),
        markup.items([LTO_DOUBT], "cautions"),
        *rankings,
        Chart(
            "Return against life; a cross fails a filter", charts.returns_figure(found), 280, True
        ),
        Chart(
            "The best return of each chemistry and power", charts.chemistry_figure(found), 280, True
        ),
        counts,
        every,
    ]


def sections(study: VesselStudy, progress: Progress | None = None) -> list[Section]:
    top = answer(study)
    return [
        Section("The answer", top.blocks()),
        *details(study),
        Section("All candidates", long_run(study, progress)[:-1]),
        Section(
            "Assumptions", [markup.items(top.notes), inputs.assumptions(study, filled_in(study))]
        ),
    ]


def frames(study: VesselStudy) -> dict[str, pd.DataFrame]:
    design = pd.DataFrame([_result(study).to_dict()])
    return {"design": design, "ways": _ways(study), "candidates": screen_vessel(study)}


def sheets(study: VesselStudy) -> Sheets:
    listed, result = inputs.assumptions(study, filled_in(study)), _result(study)
    found: Sheets = {"Inputs": listed.text_frame()}
    found |= {name.capitalize(): frame for name, frame in frames(study).items()}
    return found | {
        "Cash flow": CashFlow(result.cash_flow(), study.discount_rate, result.added_npv_eur)
    }
