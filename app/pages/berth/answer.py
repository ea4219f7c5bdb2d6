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

from berthwise.app import controls
from berthwise.app.labels import LABELS, LEFT_OUT, amount, written
from berthwise.app.pages.berth import sidebar, state
from berthwise.core import InputError, Result
from berthwise.core.samples import PRICE_CREDIT
from berthwise.core.wording import design_text, number

_LARGE = ("npv_eur", "operating_profit_eur", "cycles_per_year", "break_even_fee_eur_per_mwh")
_SMALL = tuple(name for name in LABELS if name not in _LARGE)


def _tile(name: str) -> html.Div:
    label = LABELS[name]
    value: list[Any] = [
        html.Strong(id=f"figure-{name}"),
        " ",
        html.Span(label.unit, className="unit"),
    ]
    title = html.Div([label.name, controls.explanation(label.help)], className="field-title")
    return html.Div([title, html.Div(value)], className="tile")


def layout() -> html.Section:
    return html.Section(
        [
            html.P(id="input-error", className="error", role="alert"),
            html.H1(id="verdict", role="status"),
            html.P(id="design", className="lead"),
            html.Div([_tile(name) for name in _LARGE], className="tiles large"),
            html.Div([_tile(name) for name in _SMALL], className="tiles small"),
            html.Ul(id="cautions", className="cautions"),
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
        html.Ul(id="notes"),
        html.P(PRICE_CREDIT, className="credit"),
    )


def _contents(result: Result) -> dict[str, Any]:
    """Return the text of each element, or the items of each list, by its id."""
    study = result.study
    design = [f"{design_text(result)} = {amount(result.energy_mwh)} MWh", f"{study.costs} costs"]
    if result.threshold_eur_per_mwh is not None:
        design.append(f"charges under {number(result.threshold_eur_per_mwh, 2)} €/MWh")
    breaks = [f"This design has {text}." for text in result.broken_constraints]
    notes = [note for note in result.notes if note not in result.cautions]
    if (price := result.vessel_price_eur_per_mwh) is not None:
        notes.append(
            f"With the break-even fee, ships pay €{number(price)} per MWh, against "
            f"€{number(study.ship_eur_per_mwh)} for running their own engines."
        )
    notes.append(f"Technology and cost figures: {study.catalogue_row.credit}.")
    return {f"figure-{name}": written(result, name) for name in LABELS} | {
        "verdict": result.verdict,
        "design": " · ".join(design),
        "cautions": [*breaks, *result.cautions],
        "notes": notes,
        "input-error": "",
    }


@callback(
    Output("answer-store", "data"),
    Input(sidebar.SETTINGS, "data"),
    [Input(name, "value") for name in sidebar.SLIDERS],
    State("threshold_eur_per_mwh", "marks"),
)
def answer(settings: dict[str, Any], *sliders: Any) -> dict[str, Any]:
    try:
        study = sidebar.study_from(settings, list(sliders[:-1]), sliders[-1])
        result = state.result_of(study)
    except InputError as error:
        return {"contents": {"input-error": f"{error} The last valid result stays on screen."}}
    return {"contents": _contents(result), "pays": result.npv_eur >= 0, "study": study.to_dict()}


clientside_callback(
    ClientsideFunction("berthwise", "showAnswer"),
    Input("answer-store", "data"),
    prevent_initial_call=True,
)
