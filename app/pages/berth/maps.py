"""Heat maps over power × duration, with the present design marked."""

from typing import Any

import numpy as np
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html

from berthwise.app import cache, controls
from berthwise.app.figures import theme
from berthwise.app.figures.heatmap import SURFACES, heatmap, ring
from berthwise.app.pages.berth import state
from berthwise.core import Study
from berthwise.core.search import grid_of
from berthwise.core.site import site_of

_POWERS, _POWERS_WITH_CAPS = 20, 10  # choosing caps takes ten times as long
_GRAPHS = [f"map-{name}" for name in SURFACES]


def layout() -> html.Section:
    maps = [
        html.Div([html.H3(surface.title), theme.graph(graph, 250)])
        for graph, surface in zip(_GRAPHS, SURFACES.values(), strict=True)
    ]
    return controls.card(
        "Other sizes",
        "The ring marks this design; click a cell to try another. Grey breaks a constraint.",
        html.Div(maps, className="maps", id="maps"),
        dcc.Store(id="maps-request"),
        dcc.Store(id="maps-drawn"),
    )


clientside_callback(
    ClientsideFunction("berthwise", "requestMaps"),
    Output("maps-request", "data"),
    Input(state.STUDY, "data"),
    Input("power-range", "value"),
    Input("duration-range", "value"),
    State("maps-request", "data"),
    prevent_initial_call=True,
)


@callback(
    Output("maps-drawn", "data"),
    Input("maps-request", "data"),
    running=[(Output("maps", "className"), "maps busy", "maps")],
    prevent_initial_call=True,
)
def draw(request: dict[str, Any]) -> list[theme.Figure]:
    return maps_of(state.study_of(request["study"]), request["top_mw"], request["top_h"])


def maps_of(study: Study, top_mw: float, top_h: float) -> list[theme.Figure]:
    powers = _POWERS_WITH_CAPS if site_of(study).has_peak_charges else _POWERS
    grid = grid_of(
        study,
        power_mw=np.linspace(0, top_mw, powers + 1)[1:].round(10),
        duration_h=np.linspace(0, top_h, 13 if top_h % 12 in (0, 6) else 11)[1:],
    )
    designs = cache.cached_sweep(study, grid).table()
    figures = [heatmap(designs, name, grey=name == "npv_eur") for name in SURFACES]
    for figure in figures:
        figure["layout"]["shapes"] = [ring()]
        for side, top, count in (
            ("xaxis", top_mw, powers),
            ("yaxis", top_h, len(grid.duration_h)),
        ):
            figure["layout"][side]["range"] = [0, top + top / count / 2]
    return figures


clientside_callback(
    ClientsideFunction("berthwise", "markMaps"),
    [Output(graph, "figure") for graph in _GRAPHS],
    Input("maps-drawn", "data"),
    Input(state.STUDY, "data"),
    prevent_initial_call=True,
)

clientside_callback(
    ClientsideFunction("berthwise", "pickCell"),
    Output("power_mw", "value", allow_duplicate=True),
    Output("duration_h", "value", allow_duplicate=True),
    [Output(graph, "clickData") for graph in _GRAPHS],
    [Input(graph, "clickData") for graph in _GRAPHS],
    prevent_initial_call=True,
)
