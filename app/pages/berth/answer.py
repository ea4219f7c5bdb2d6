"""The verdict and the figures. One small request brings them all, ahead of the charts."""

from typing import Any

from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    dcc,
    html,
)

from berthwise.app import controls, markup
from berthwise.app.labels import LABELS, LEFT_OUT, amount, written
from berthwise.app.markup import tag
from berthwise.app.pages.berth import sidebar, state, strategies
from berthwise.core import InputError, Result
from berthwise.core.samples import PRICE_CREDIT
from berthwise.core.study import STRATEGIES
from berthwise.core.wording import design_text, number

_LARGE = ("npv_eur", "operating_profit_eur", "cycles_per_year", "break_even_fee_eur_per_mwh")
_SMALL = (
    "lcos_eur_per_mwh",
    "battery_share",
    "effectiveness",
    "margin",
    "containers",
    "system_cost_eur",
    "peak_import_mw",
    "vessel_price_eur_per_mwh",
)
_LIMITED = ("calls_served_share", "unserved_mwh", "cost_against_unlimited_eur")


def layout() -> html.Section:
    top = [
        tag("p", id="input-error", class_="error", role="alert"),
        tag("h1", id="verdict", aria_live="polite"),
        tag("p", id="design", class_="lead"),
        markup.tiles(_LARGE, "large"),
        markup.tiles(_SMALL, "small"),
        markup.tiles(_LIMITED, "small limited"),
    ]
    return html.Section(
        [
            controls.plain(markup.join(top)),
            strategies.layout(),
            controls.plain(tag("ul", id="cautions", class_="cautions")),
            dcc.Store(id=state.STUDY),
            dcc.Store(id="answer-store"),
        ],
        id="answer",
        className="card answer",
    )


def notes_layout() -> html.Section:
    return controls.card(
        "Assumptions",
        f"The result leaves out {LEFT_OUT}. One year of prices is taken for the whole life.",
        controls.plain(tag("ul", id="notes") + tag("p", PRICE_CREDIT, class_="credit")),
    )


def _contents(result: Result) -> dict[str, Any]:
    """Return the text of each element, or the items of each list, by its id."""
    study = result.study
    design = [
        f"{design_text(result)} = {amount(result.energy_mwh)} MWh",
        "your quote" if study.is_quoted else f"{study.catalogue_row.figures_year} costs",
        STRATEGIES[study.strategy].lower(),
    ]
    if study.ageing:
        design.append("with ageing")
    if study.tariff != "none":
        design.append(study.tariff_row.label)
    if result.threshold_eur_per_mwh is not None:
        design.append(f"charges under {number(result.threshold_eur_per_mwh, 2)} €/MWh")
    breaks = [
        f"This design has {text}." for text in result.broken_constraints if "served" not in text
    ]
    notes = [note for note in result.notes if note not in result.cautions]
    figures = {f"figure-{name}": written(result, name) for name in LABELS}
    for name, label in LABELS.items():
        figures[f"unit-{name}"] = "" if getattr(result, name) is None else label.unit
    return figures | {
        "verdict": result.verdict,
        "design": " · ".join(design),
        "cautions": [*breaks, *result.cautions],
        "notes": notes,
        "input-error": "",
    }


@callback(
    Output("answer-store", "data"),
    Input(state.SETTINGS, "data"),
    {name: Input(name, "value") for name in sidebar.COMPONENTS},
    State("threshold_eur_per_mwh", "marks"),
)
def answer(
    settings: dict[str, Any], others: dict[str, Any], marks: dict[str, str]
) -> dict[str, Any]:
    try:
        study = sidebar.study_from(settings | others, marks)
        result = state.result_of(study)
    except InputError as error:
        return {"contents": {"input-error": f"{error} The last valid result stays on screen."}}
    return {
        "contents": _contents(result),
        "defaults": sidebar.defaults_shown(study),
        "pays": result.npv_eur >= 0 and not result.calls_short,
        "limited": result.cost_against_unlimited_eur is not None,
        "study": study.to_dict(),
    }


clientside_callback(
    ClientsideFunction("berthwise", "showAnswer"),
    Input("answer-store", "data"),
    prevent_initial_call=True,
)
