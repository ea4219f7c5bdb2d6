"""The full search, as a background job."""

from collections.abc import Callable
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
    no_update,
)

from berthwise.app import cache, controls
from berthwise.app.figures import theme
from berthwise.app.figures.heatmap import heatmap, ring
from berthwise.app.labels import LABELS, written
from berthwise.app.pages.berth import sidebar, state
from berthwise.core import Figures, InputError, Sweep
from berthwise.core.catalogue import technology_labels
from berthwise.core.search import grid_of, parse_values
from berthwise.core.wording import number

_RANGES = {"power_mw": "1:10:0.5", "duration_h": "4,6,8,10", "threshold_eur_per_mwh": ""}
_RANGE_HELP = "A list such as 4,6,8, or from:to:step such as 1:10:0.5. Empty takes the slider's."
_COLUMNS = (
    "npv_eur",
    "operating_profit_eur",
    "cycles_per_year",
    "break_even_fee_eur_per_mwh",
    "containers",
)


def layout() -> html.Section:
    labels = technology_labels()
    technologies = dcc.Checklist(
        controls.options(labels), list(labels)[:4], id="search-technology", inline=True
    )
    ranges = [
        controls.labelled(
            f"search-{name}",
            controls.titled(sidebar.FIELDS[name]),
            _RANGE_HELP,
            controls.text_box(f"search-{name}", text, debounce=False, placeholder="as the slider"),
        )
        for name, text in _RANGES.items()
    ]
    buttons = [
        html.Button("Search", id="search-start", className="primary"),
        html.Button("Cancel", id="search-cancel", disabled=True),
        html.Div(
            [html.Progress(id="search-bar", value="0", max="1"), html.Span(id="search-count")],
            id="search-progress",
            hidden=True,
        ),
        html.Span(id="search-status", role="status", className="lead"),
    ]
    return controls.card(
        "Find the best design",
        "Tries every combination, with the other settings as they are on the left.",
        technologies,
        html.Div(ranges, className="row"),
        html.Div(buttons, className="buttons"),
        html.P(id="search-error", className="error", role="alert"),
        html.Div(id="search-result"),
        html.Button("Move the sliders to this design", id="search-use", hidden=True),
        dcc.Store(id="search-found"),
        id="search",
    )


def _row(design: Figures) -> list[str]:
    threshold = design.threshold_eur_per_mwh
    return [
        technology_labels()[design.technology],
        f"{design.power_mw:g} MW × {design.duration_h:g} h",
        "n/a" if threshold is None else number(threshold),
        *(written(design, name) for name in _COLUMNS),
    ]


def _report(found: Sweep) -> list[Any]:
    """Show each technology's best design, and its NPV at the best T for each size."""
    ranked = found.table().sort_values("npv_eur", ascending=False, kind="stable")
    cells = ranked.sort_values("meets_constraints", ascending=False, kind="stable")
    cells = cells.drop_duplicates(["technology", "power_mw", "duration_h"])
    reach = float(cells.npv_eur.abs().max())
    rows, maps = [], []
    for name, designs in cells.groupby("technology", sort=False):
        figure = heatmap(designs, "npv_eur", grey=True, reach=reach)
        if designs.meets_constraints.iloc[0]:
            winner = found[int(designs.index[0])]
            figure["layout"]["shapes"] = [ring(winner.power_mw, winner.duration_h)]
            rows.append(_row(winner))
        title = html.H3(f"{technology_labels()[str(name)]}: NPV")
        maps.append(html.Div([title, theme.graph(f"search-map-{name}", 230, figure)]))
    head = ["Best of each technology", "Size", "T, €/MWh", *(LABELS[c].name for c in _COLUMNS)]
    best = found.best
    broken = int((~ranked.meets_constraints).sum())
    complaints = found[int(ranked.sort_values("meets_constraints").index[0])].broken_constraints
    reason = f", such as having {complaints[0]}" if complaints else ""
    return [
        html.H3(found.verdict, id="search-verdict", className="verdict"),
        html.P(f"{len(found):,} designs; {broken:,} break a constraint{reason}.", className="lead"),
        html.Ul([html.Li(text) for text in (best.cautions if best else ())], className="cautions"),
        controls.table(head, rows) if rows else None,
        html.Div(maps, className="maps"),
    ]


@callback(
    Output("search-result", "children"),
    Output("search-found", "data"),
    Output("search-error", "children"),
    Input("search-start", "n_clicks"),
    State(state.STUDY, "data"),
    State("search-technology", "value"),
    [State(f"search-{name}", "value") for name in _RANGES],
    background=True,
    interval=250,
    running=[
        (Output("search-start", "disabled"), True, False),
        (Output("search-cancel", "disabled"), False, True),
        (Output("search-progress", "hidden"), False, True),
    ],
    cancel=Input("search-cancel", "n_clicks"),
    progress=[Output("search-bar", "value"), Output("search-count", "children")],
    progress_default=["0", "Starting…"],
    prevent_initial_call=True,
)
def search(
    set_progress: Callable[[Any], None],
    _clicks: int,
    stored: dict[str, Any],
    technologies: list[str],
    *texts: str | None,
) -> tuple[Any, ...]:
    def progress(done: int, count: int) -> None:
        set_progress([str(done / count), f"{done:,} of {count:,} designs"])

    study = state.study_of(stored)
    try:
        axes = {
            name: parse_values(text, sidebar.FIELDS[name].label)
            for name, text in zip(_RANGES, texts, strict=True)
            if text and text.strip()
        }
        grid = grid_of(study, technology=technologies, **axes)
        found = cache.cached_sweep(study, grid, progress)
    except InputError as error:
        return no_update, no_update, str(error)
    best = found.best
    swept = ["technology", *axes]
    chosen = {name: getattr(best, name) for name in swept} if best else None
    return _report(found), {"study": stored, "swept": swept, "best": chosen}, ""


clientside_callback(
    ClientsideFunction("berthwise", "searchStatus"),
    Output("search-status", "children"),
    Output("search-use", "hidden"),
    Input("search-found", "data"),
    Input(state.STUDY, "data"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("berthwise", "searchPressed"),
    Output("search-status", "children", allow_duplicate=True),
    Input("search-start", "n_clicks"),
    Input("search-cancel", "n_clicks"),
    prevent_initial_call=True,
)


@callback(
    {
        name: Output(name, "value", allow_duplicate=True)
        for name in ("technology", *sidebar.SLIDERS, "power-range", "duration-range")
    },
    Input("search-use", "n_clicks"),
    State("search-found", "data"),
    State("power-range", "value"),
    State("duration-range", "value"),
    prevent_initial_call=True,
)
def use_best(_clicks: int, found: dict[str, Any], top_mw: float, top_h: float) -> dict[str, Any]:
    best = {name: value for name, value in found["best"].items() if value is not None}
    if "power_mw" in best and not top_mw / 100 <= best["power_mw"] <= top_mw:
        best["power-range"] = sidebar.range_for(best["power_mw"], sidebar.POWER_RANGES_MW)
    if best.get("duration_h", 0) > top_h:
        best["duration-range"] = sidebar.range_for(best["duration_h"], sidebar.DURATION_RANGES_H)
    return dict.fromkeys((*sidebar.SLIDERS, "power-range", "duration-range"), no_update) | best
