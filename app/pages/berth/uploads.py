"""Choose or upload a file, and show how it was read."""

import base64
import binascii
from typing import Any

from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
    no_update,
)
from dash.exceptions import PreventUpdate

from berthwise.app import cache, controls
from berthwise.app.figures import theme
from berthwise.app.figures.steps import series_figure
from berthwise.app.labels import facts_line, sentence
from berthwise.app.pages.berth import state
from berthwise.app.templates import TEMPLATES
from berthwise.core import AmbiguousInputError, InputError, Series
from berthwise.core.messages import counted
from berthwise.core.readers.cells import check_size
from berthwise.core.readers.read import read
from berthwise.core.readers.reading import MAX_FILE_BYTES, Hints, Reading, hints_for
from berthwise.core.series import Kind
from berthwise.core.study import SERIES_FIELDS
from berthwise.core.timeline import check_in_euros

_TITLES = {"demand": "Berth demand", "prices": "Electricity prices"}
_HELP = {
    "demand": "A list of port calls, or a meter's time series, as CSV or xlsx.",
    "prices": "Day-ahead prices for each hour or quarter hour, as CSV, xlsx or ENTSO-E's XML.",
}
_TEMPLATES = {"demand": {"calls": "calls", "meter": "meter"}, "prices": {"prices": "prices"}}
_FROM_THE_FILE = ("sheet", "column", "where", "unit")  # their choices come with each file


def chooser(kind: Kind, chosen: Series) -> html.Div:
    choices = {d: f"Sample: {s.name}" for d, s in cache.samples().items() if s.kind == kind}
    links = [
        html.Button(label, id=f"template-{name}", className="link", title="Download a template")
        for name, label in _TEMPLATES[kind].items()
    ]
    upload = dcc.Upload(html.Button("Upload…"), id=f"{kind}-upload")
    return html.Div(
        [
            controls.labelled(
                kind, _TITLES[kind], _HELP[kind], controls.dropdown(kind, choices, chosen.digest)
            ),
            html.Div([upload, html.Span("Template:"), *links], className="upload-row"),
            dcc.Download(id=f"{kind}-download"),
        ]
    )


def panel(kind: Kind) -> html.Section:
    """The card that opens above the answer when a file arrives."""
    fields = []
    control: Any
    for name, field in hints_for(kind).items():
        control_id = f"{kind}-hint-{name}"
        if name in _FROM_THE_FILE:
            box = controls.dropdown(
                control_id, {}, None, clearable=True, searchable=True, multi=name == "where"
            )
            control = controls.labelled(control_id, field.label, field.help, box)
        else:
            control = controls.control(field, control_id, field.default)
        fields.append(html.Div(control, id=f"{control_id}-field"))
    return html.Section(
        [
            html.Button("Close", id=f"{kind}-close", className="close"),
            html.H2(id=f"{kind}-title"),
            html.Div(id=f"{kind}-outcome", role="status"),
            html.Button(id=f"{kind}-accept", className="primary", hidden=True),
            html.Details(
                [
                    html.Summary("How the file is read"),
                    html.Div(id=f"{kind}-preview"),
                    html.Div(fields, className="row"),
                ],
                id=f"{kind}-hints",
            ),
            dcc.Store(id=f"{kind}-incoming"),
            dcc.Store(id=f"{kind}-file"),
            dcc.Store(id=f"{kind}-limit", data=MAX_FILE_BYTES),
        ],
        id=f"{kind}-panel",
        className="card upload",
        hidden=True,
    )


def in_use_layout() -> html.Div:
    cards = [
        controls.card(
            _TITLES[kind], html.Span(id=f"{kind}-facts"), theme.graph(f"{kind}-chart", 180)
        )
        for kind in SERIES_FIELDS
    ]
    return html.Div(cards, className="pair")


def _receive(incoming: dict[str, Any], kind: Kind) -> dict[str, str]:
    """Keep an uploaded file on the server, and return the browser's handle on it."""
    name = str(incoming["name"])[:120]
    reading = Reading(name, kind, Hints())
    check_size(incoming["size"], reading)
    try:
        content = base64.b64decode(incoming["contents"].partition(",")[2])
    except binascii.Error:
        raise reading.error("the upload was damaged on its way. Please try again.") from None
    return {"name": name, "key": cache.keep_upload(content)}


def _read(file: dict[str, str], reading: Reading) -> Series:
    series = read(cache.find_upload(file["key"]), reading)
    if series.kind != "demand":
        check_in_euros(series)
    return series


def _described(series: Series, timezone: str, status: str, class_name: str) -> list[Any]:
    return [
        html.P(status, className=class_name),
        html.P(facts_line(series, timezone), className="facts"),
        html.Ul([html.Li(sentence(n.text), className="caution" * n.caution) for n in series.notes]),
        theme.graph(f"{series.kind}-read", 150, series_figure(series, timezone)),
    ]


def _hint_view(kind: str, reading: Reading, asked: str | None) -> dict[str, Any]:
    """Return each hint's choices, what was detected for it, and whether to show it."""
    view: dict[str, Any] = {}
    for name, field in hints_for(kind).items():
        given, detected = getattr(reading.hints, name), reading.detected.get(name)
        choices = [*reading.choices.get(name, []), *(given if name == "where" else [given])]
        choices = [choice for choice in dict.fromkeys(choices) if choice is not None]
        always = name in ("timezone", "unit", "decimal")
        useful = always or given or detected or len(choices) > 1
        view[f"{name} class"] = "asked" if name == asked else "" if useful else "unused"
        shown = field.choices.get(detected or "", detected)
        view[f"{name} placeholder"] = f"Detected: {shown}" if shown else ""
        if name in _FROM_THE_FILE:
            view[f"{name} options"] = choices
    return view


def _register(kind: Kind) -> None:
    hints = hints_for(kind)
    outputs = {
        "hidden": Output(f"{kind}-panel", "hidden", allow_duplicate=True),
        "title": Output(f"{kind}-title", "children"),
        "outcome": Output(f"{kind}-outcome", "children", allow_duplicate=True),
        "preview": Output(f"{kind}-preview", "children"),
        "open": Output(f"{kind}-hints", "open"),
        "accept hidden": Output(f"{kind}-accept", "hidden"),
        "accept": Output(f"{kind}-accept", "children"),
        "file": Output(f"{kind}-file", "data"),
        "choices": Output(kind, "options"),
        "chosen": Output(kind, "value"),
    }
    for name in hints:
        control_id = f"{kind}-hint-{name}"
        outputs[f"{name} value"] = Output(control_id, "value")
        outputs[f"{name} placeholder"] = Output(control_id, "placeholder")
        outputs[f"{name} class"] = Output(f"{control_id}-field", "className")
        if name in _FROM_THE_FILE:
            outputs[f"{name} options"] = Output(control_id, "options")

    @callback(
        output=outputs,
        inputs={
            "incoming": Input(f"{kind}-incoming", "data"),
            "_accepted": Input(f"{kind}-accept", "n_clicks"),
            "shown": {name: Input(f"{kind}-hint-{name}", "value") for name in hints},
        },
        state={
            "file": State(f"{kind}-file", "data"),
            "choices": State(kind, "options"),
            "timezone": State("timezone", "value"),
        },
        prevent_initial_call=True,
    )
    def take(
        incoming: dict[str, Any] | None,
        _accepted: int,
        shown: dict[str, Any],
        file: dict[str, str] | None,
        choices: list[dict[str, str]],
        timezone: str,
    ) -> dict[str, Any]:
        """Read the file, and put it to use unless something is wrong or needs the user's word."""
        view: dict[str, Any] = dict.fromkeys(outputs, no_update)
        view |= {"hidden": False, "accept hidden": True}
        reading, asked = Reading("", kind, Hints()), None
        try:
            if ctx.triggered_id == f"{kind}-incoming" and incoming:
                shown = dict.fromkeys(hints) | {"timezone": timezone}
                view |= {f"{name} value": value for name, value in shown.items()}
                view |= {
                    "title": f"{_TITLES[kind]}: {incoming['name']}",
                    "file": None,
                    "open": False,
                }
                file = view["file"] = _receive(incoming, kind)
            if not file:
                raise PreventUpdate
            values = {name: controls.value_of(hints[name], v) for name, v in shown.items() if v}
            reading = Reading(file["name"], kind, Hints(**values))
            series = _read(file, reading)
        except InputError as error:
            asked = error.setting if isinstance(error, AmbiguousInputError) else None
            text = f"{error} The study has not changed."
            view |= {"outcome": html.P(text, className="ask" if asked else "error"), "open": True}
        else:
            if series.calls and series.rows_left_out and ctx.triggered_id != f"{kind}-accept":
                rows = counted(series.rows_left_out, "row")
                status = f"{series.name}: {rows} cannot be used. The study has not changed."
                view["outcome"] = _described(series, timezone, status, "ask")
                calls = counted(len(series.calls.power_mw), "call")
                view |= {"accept hidden": False, "accept": f"Use the other {calls}"}
            else:
                view["outcome"] = _described(series, timezone, "This file is now in use.", "done")
                others = [choice for choice in choices if choice["label"] != series.name]
                view["chosen"] = cache.keep_series(series)
                view["choices"] = others + controls.options({series.digest: series.name})
        rows_shown = [[cell[:60] for cell in row] for row in reading.preview]
        return (
            view
            | _hint_view(kind, reading, asked)
            | {"preview": controls.table([], rows_shown, "preview")}
        )

    clientside_callback(
        ClientsideFunction("berthwise", "forwardUpload"),
        Output(f"{kind}-incoming", "data"),
        Output(f"{kind}-upload", "contents"),
        Output(f"{kind}-panel", "hidden", allow_duplicate=True),
        Output(f"{kind}-outcome", "children", allow_duplicate=True),
        Input(f"{kind}-upload", "contents"),
        State(f"{kind}-upload", "filename"),
        State(f"{kind}-limit", "data"),
        prevent_initial_call=True,
    )
    clientside_callback(
        ClientsideFunction("berthwise", "hide"),
        Output(f"{kind}-panel", "hidden", allow_duplicate=True),
        Input(f"{kind}-close", "n_clicks"),
        prevent_initial_call=True,
    )

    @callback(
        Output(f"{kind}-download", "data"),
        [Input(f"template-{name}", "n_clicks") for name in _TEMPLATES[kind]],
        prevent_initial_call=True,
    )
    def download_template(*_clicks: int) -> dict[str, str]:
        name = str(ctx.triggered_id).removeprefix("template-")
        return {"content": TEMPLATES[name], "filename": f"berthwise-{name}-template.csv"}

    @callback(
        Output(f"{kind}-facts", "children"),
        Output(f"{kind}-chart", "figure"),
        Input(kind, "value"),
        Input("timezone", "value"),
    )
    def show_in_use(digest: str, timezone: str) -> tuple[str, theme.Figure]:
        series = state.series_of(digest)
        return f"{series.name} · {facts_line(series, timezone)}", series_figure(series, timezone)


for _kind in SERIES_FIELDS:
    _register(_kind)
