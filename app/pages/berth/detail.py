"""The present design in detail: its dispatch, its costs and its cash flow."""

from typing import Any

import numpy as np
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html

from berthwise.app import controls, markup
from berthwise.app.figures import theme
from berthwise.app.figures.money import cash_flow_figure, cost_figure
from berthwise.app.figures.steps import dispatch_figure
from berthwise.app.pages.berth import state

_FINANCING = (
    "investment_eur", "payback_years", "capital_margin", "financing_eur", "wacc", "npv_at_wacc_eur",
)  # fmt: skip


def dispatch_layout() -> html.Div:
    card = controls.card(
        "What the battery does",
        "Drag to zoom in; double-click for the whole year. Times are local.",
        theme.graph("dispatch", 520),
        dcc.Store(id="dispatch-window"),
    )
    return state.follower("dispatch-study", card, id="part-operation")


def money_layout() -> list[Any]:
    money = [
        controls.card(
            "Lifetime cost", "Each part in today's money.", theme.graph("cost-breakdown", 320)
        ),
        controls.card(
            "Cash flow",
            "In today's money; the running total ends at the NPV.",
            theme.graph("cash-flow", 320),
        ),
    ]
    return [
        state.follower("money-study", *money, className="pair", id="part-money"),
        controls.card(
            "Financing",
            "After Hugenholtz (2020): this year's earnings, until the first battery wears out.",
            controls.plain(markup.tiles(_FINANCING, "small")),
        ),
    ]


clientside_callback(
    ClientsideFunction("berthwise", "zoomed"),
    Output("dispatch-window", "data"),
    Input("dispatch", "relayoutData"),
    State("dispatch", "figure"),
    prevent_initial_call=True,
)


@callback(
    Output("dispatch", "figure"),
    Input("dispatch-study", "data"),
    Input("dispatch-window", "data"),
    prevent_initial_call=True,
)
def draw_dispatch(stored: dict[str, Any], window: list[str] | None) -> theme.Figure:
    window_s = None
    if window:
        begin_s, end_s = np.array(window, dtype="M8[ms]").astype(np.int64) // 1000
        window_s = int(begin_s), int(end_s)
    return dispatch_figure(state.result_of(state.study_of(stored)), window_s)


@callback(
    Output("cost-breakdown", "figure"),
    Output("cash-flow", "figure"),
    Input("money-study", "data"),
    prevent_initial_call=True,
)
def draw_money(stored: dict[str, Any]) -> tuple[theme.Figure, theme.Figure]:
    result = state.result_of(state.study_of(stored))
    return cost_figure(result), cash_flow_figure(result)
