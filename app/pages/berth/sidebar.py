"""The controls, and the Study that they describe."""

from typing import Any

import numpy as np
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
from berthwise.app.pages.berth import state, uploads
from berthwise.core import Series, Study, clock, sample_demand, sample_study
from berthwise.core.fields import declared
from berthwise.core.samples import PUBLISHED_DESIGNS
from berthwise.core.study import SERIES_FIELDS
from berthwise.core.timeline import years_on_offer

FIELDS = declared(Study)
SLIDERS = ("power_mw", "duration_h", "threshold_eur_per_mwh")
SETTINGS = "settings"  # the values of all other controls, gathered in the browser
POWER_RANGES_MW = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
DURATION_RANGES_H = (6, 12, 24, 48, 100)
_YEARS = {"price_year": "prices", "demand_year": "demand"}
_IN_VIEW = ("technology",)
_FOLDED = {
    "finance": "Costs and finance",
    "constraints": "Constraints",
    "operation": "Operation",
    "battery": "Battery details",
    "period": "Calendar",
}
_GATHERED = [
    *SERIES_FIELDS,
    *(name for name, f in FIELDS.items() if name in _IN_VIEW or f.group in _FOLDED),
]


def range_for(value: float, ranges: tuple[float, ...]) -> float:
    return next((top for top in ranges if top >= value), ranges[-1])


def _slider(name: str, value: float, **more: Any) -> html.Div:
    field = FIELDS[name]
    slider = dcc.Slider(id=name, value=value, updatemode="drag", **more)
    return controls.labelled(name, controls.titled(field), field.help, slider)


def _scale(top: float, steps: int) -> dict[str, Any]:
    step = round(top / steps, 10)
    marks = {mark: f"{mark:g}" for mark in (step, top / 2, top)}
    return {"min": step, "max": top, "step": step, "marks": marks}


def _power_scale(top_mw: float) -> dict[str, Any]:
    return _scale(top_mw, 20 if top_mw < 0.1 else 100)


def _duration_scale(top_h: float) -> dict[str, Any]:
    return _scale(top_h, int(top_h * (4 if top_h <= 12 else 2)))


def _year_prices(prices: Series, year: int | None, timezone: str) -> np.ndarray:
    if year is None:
        return prices.values
    zone = clock.zone_named(timezone)
    first, stop = (
        (clock.year_start_s(y, zone) - prices.start_s) // prices.step_s for y in (year, year + 1)
    )
    part = prices.values[max(first, 0) : max(stop, 0)]
    return part if len(part) else prices.values


def _threshold_scale(prices: np.ndarray) -> dict[str, Any]:
    """The mean has a stop of its own, where T is the exact mean and not the rounded one."""
    mean = round(float(prices.mean()))
    low, high = np.percentile(prices, [1, 99])
    low, high = min(0, int(low // 10 * 10)), max(int(-(-high // 10) * 10), mean + 10)
    marks = {low: str(low), mean: "mean", high: str(high)}
    return {"min": low, "max": high, "step": 1, "marks": marks, "value": mean}


def _year_field(name: str) -> html.Div:
    field, box = FIELDS[name], controls.dropdown(name, {}, None)
    return controls.labelled(name, field.label, field.help, box, id=f"{name}-field", hidden=True)


def layout(study: Study) -> html.Aside:
    def fields(names: Any) -> list[Any]:
        return [controls.control(FIELDS[name], name, getattr(study, name)) for name in names]

    def folded(title: str, children: list[Any]) -> html.Details:
        return html.Details([html.Summary(title), *children])

    top_mw, top_h = range_for(2 * study.demand.values.max(), POWER_RANGES_MW), DURATION_RANGES_H[1]
    ranges = [
        controls.labelled(
            name,
            label,
            "The end of the slider and of the heat maps.",
            controls.dropdown(name, {top: f"{top:g} {unit}" for top in tops}, value),
        )
        for name, label, unit, tops, value in (
            ("power-range", "Largest power", "MW", POWER_RANGES_MW, top_mw),
            ("duration-range", "Longest duration", "h", DURATION_RANGES_H, top_h),
        )
    ]
    groups = [
        folded(title, fields(n for n, f in FIELDS.items() if f.group == group and n not in _YEARS))
        for group, title in _FOLDED.items()
    ]
    children = [
        uploads.chooser("demand", study.demand),
        _year_field("demand_year"),
        uploads.chooser("prices", study.prices),
        _year_field("price_year"),
        html.Hr(),
        _slider("power_mw", study.power_mw, **_power_scale(top_mw)),
        _slider("duration_h", study.duration_h, **_duration_scale(top_h)),
        _slider("threshold_eur_per_mwh", **_threshold_scale(study.prices.values)),
        *fields(_IN_VIEW),
        *groups,
        folded("Slider ranges", ranges),
        dcc.Store(id=SETTINGS),
        dcc.Store(id="setting-names", data=_GATHERED),
    ]
    return html.Aside(children, className="sidebar")


def study_from(settings: dict[str, Any], sliders: list[float], marks: dict[str, str]) -> Study:
    values: dict[str, Any] = {name: settings.get(name) for name in SERIES_FIELDS}
    values |= {n: controls.value_of(FIELDS[n], v) for n, v in settings.items() if n in FIELDS}
    values |= dict(zip(SLIDERS, sliders, strict=True))
    threshold = values["threshold_eur_per_mwh"]
    if isinstance(threshold, int | float) and marks.get(f"{threshold:g}") == "mean":
        values["threshold_eur_per_mwh"] = None
    return Study.from_dict(values, cache.find_series)


clientside_callback(
    ClientsideFunction("berthwise", "gather"),
    Output(SETTINGS, "data"),
    *(Input(name, "value") for name in _GATHERED),
    State("setting-names", "data"),
)


def _offer_years(name: str, kind: str) -> None:
    @callback(
        Output(name, "options"),
        Output(name, "value"),
        Output(f"{name}-field", "hidden"),
        Input(kind, "value"),
        State("timezone", "value"),
        prevent_initial_call=True,
    )
    def offer(digest: str, timezone: str) -> tuple[Any, ...]:
        """Start on the latest whole year of a file that holds several."""
        series, zone = state.series_of(digest), clock.zone_named(timezone)
        years = years_on_offer(series, zone)
        whole = [
            y for y in years if clock.year_start_s(y + 1, zone) <= series.end_s + 31 * clock.DAY_S
        ]
        choices = controls.options({year: str(year) for year in years})
        return choices, max(whole or years, default=None), not years


for _name, _kind in _YEARS.items():
    _offer_years(_name, _kind)


@callback(
    {
        name: Output("threshold_eur_per_mwh", name)
        for name in ("min", "max", "step", "marks", "value")
    },
    Input("prices", "value"),
    Input("price_year", "value"),
    State("timezone", "value"),
    prevent_initial_call=True,
)
def follow_prices(digest: str, year: int | None, timezone: str) -> dict[str, Any]:
    return _threshold_scale(_year_prices(state.series_of(digest), year, timezone))


@callback(
    Output("power-range", "value"),
    Output("power_mw", "value", allow_duplicate=True),
    Output("location", "value"),
    Input("demand", "value"),
    State("power_mw", "value"),
    prevent_initial_call=True,
)
def follow_demand(digest: str, power_mw: float) -> tuple[Any, ...]:
    """Fit the power slider to the berth. A sample berth brings its published battery."""
    series = state.series_of(digest)
    top_mw = range_for(2 * series.values.max(), POWER_RANGES_MW) if series.values.any() else 10
    for berth in PUBLISHED_DESIGNS:
        if series == sample_demand(berth):
            study = sample_study(berth)
            return top_mw, study.power_mw, study.location
    return top_mw, no_update if top_mw / 20 <= power_mw <= top_mw else top_mw / 2, no_update


def _follow_range(slider: str, source: str, scale_of: Any) -> None:
    outputs = {name: Output(slider, name) for name in ("min", "max", "step", "marks")}

    @callback(
        outputs | {"value": Output(slider, "value", allow_duplicate=True)},
        Input(source, "value"),
        State(slider, "value"),
        prevent_initial_call=True,
    )
    def follow(top: float, value: float) -> dict[str, Any]:
        scale: dict[str, Any] = scale_of(top)
        inside = min(max(value, scale["min"]), top)
        return scale | {"value": no_update if inside == value else inside}


_follow_range("power_mw", "power-range", _power_scale)
_follow_range("duration_h", "duration-range", _duration_scale)
