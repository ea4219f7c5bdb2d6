"""Choose or upload a file, and show how it was read."""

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

from berthwise.app import cache, controls, forms, markup
from berthwise.app.figures import theme
from berthwise.app.figures.steps import series_figure
from berthwise.app.labels import facts_line, sentence
from berthwise.app.pages.berth import state
from berthwise.app.tables import Table
from berthwise.app.templates import TEMPLATES
from berthwise.core import AmbiguousInputError, InputError, Series, Study
from berthwise.core.messages import counted
from berthwise.core.readers.read import read
from berthwise.core.readers.reading import MAX_FILE_BYTES, Hints, Reading, hints_for
from berthwise.core.series import Kind
from berthwise.core.study import SERIES_FIELDS
from berthwise.core.timeline import check_in_euros

_TITLES = {
    "demand": "Berth demand",
    "prices": "Electricity prices",
    "balancing": "Balancing prices",
}
_WITHOUT = {"demand": "No ships: trading only", "balancing": "None"}
_HELP = {
    "demand": "A list of port calls, or a meter's time series, as CSV or xlsx.",
    "prices": "Day-ahead prices for each hour or quarter hour, as CSV, xlsx or ENTSO-E's XML.",
    "balancing": "Upward and downward aFRR prices of the same year. A blank means no trade.",
}
_TEMPLATES = {
    "demand": {"calls": "calls", "meter": "meter"},
    "prices": {"prices": "prices"},
    "balancing": {"balancing": "prices"},
}
_CHARTED = ("demand", "prices")
_FROM_THE_FILE = ("sheet", "column", "down_column", "unit")  # each file brings their choices


def choices_of(kind: Kind, study: Study) -> dict[str, str]:
    """Return the samples of a kind, and the study's own files."""
    own = [getattr(study, kind), *(study.other_berths if kind == "demand" else ())]
    samples = {d: f"Sample: {s.name}" for d, s in cache.samples().items() if s.kind == kind}
    return samples | {s.digest: s.name for s in own if s and s.digest not in samples}


def chooser(kind: Kind, study: Study) -> html.Div:
    choices, chosen = choices_of(kind, study), getattr(study, kind)
    if kind in _WITHOUT:
        choices[state.NO_FILE] = _WITHOUT[kind]
    value = chosen.digest if chosen else state.NO_FILE
    links = [
        html.Button(label, id=f"template-{name}", className="link", title="Download a template")
        for name, label in _TEMPLATES[kind].items()
    ]
    upload = dcc.Upload(html.Button("Upload…"), id=f"{kind}-upload")
    return html.Div(
        [
            controls.labelled(
                kind, _TITLES[kind], _HELP[kind], controls.dropdown(kind, choices, value)
            ),
            html.Div([upload, html.Span("Template:"), *links], className="upload-row"),
            dcc.Download(id=f"{kind}-download"),
        ]
    )


def panel(kind: Kind) -> html.Section:
    """The card that opens above the answer when a file arrives."""
    limit: dict[str, Any] = {"data-limit": MAX_FILE_BYTES}
    hints = controls.form(f"{kind}-hints-given", {}, html.Div(id=f"{kind}-reading"))
    return html.Section(
        [
            html.Button("Close", id=f"{kind}-close", className="close"),
            html.H2(id=f"{kind}-title"),
            html.Div(id=f"{kind}-outcome", role="status"),
            html.Button(id=f"{kind}-accept", className="primary", hidden=True),
            html.Details([html.Summary("How the file is read"), hints], id=f"{kind}-hints"),
            dcc.Store(id=f"{kind}-incoming"),
            dcc.Store(id=f"{kind}-file"),
        ],
        id=f"{kind}-panel",
        className="card upload",
        hidden=True,
        **limit,
    )


def in_use_layout() -> html.Div:
    def card(kind: str) -> html.Div:
        facts, chart = (
            html.P(id=f"{kind}-facts", className="lead"),
            theme.graph(f"{kind}-chart", 180),
        )
        content = controls.card(_TITLES[kind], "", facts, chart)
        return state.follower(f"{kind}-in-use", content, only=(kind, "timezone"))

    return html.Div([card(kind) for kind in _CHARTED], className="pair", id="part-data")


def _receive(incoming: dict[str, Any]) -> dict[str, str]:
    """Keep an uploaded file on the server, and return the browser's handle on it."""
    key = cache.keep_upload(controls.uploaded_bytes(incoming))
    return {"name": str(incoming["name"])[:120], "key": key}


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


def _reading_view(reading: Reading, asked: str | None) -> str:
    """Return the file's first rows, and each hint that is of use with what was detected for it."""
    prefix, fields = f"{reading.kind}-hint-", []
    for name, field in hints_for(reading.kind).items():
        given, detected = getattr(reading.hints, name), reading.detected.get(name)
        found = [*reading.choices.get(name, []), *(given if name == "where" else [given])]
        choices = {choice: choice for choice in found if choice is not None}
        always = name in ("timezone", "unit", "decimal", asked)
        if not (always or given or detected or len(choices) > 1):
            continue
        if name == "where":  # a box for each condition, and one for the next
            boxes = [
                forms.select(
                    {"": "Any"} | choices, value, id=prefix + name + "-" * n, data_list=name
                )
                for n, value in enumerate([*given, None])
            ]
            title = field.label
            fields.append(
                forms.labelled(prefix + name, title, field.help, *boxes, asked=name == asked)
            )
            continue
        empty = f"Detected: {field.choices.get(detected, detected)}" if detected else "Not set"
        offered = choices if name in _FROM_THE_FILE else None
        fields.append(
            forms.field_of(
                field, given, prefix=prefix, choices=offered, empty=empty, asked=name == asked
            )
        )
    rows = Table([], [[cell[:60] for cell in row] for row in reading.preview])
    return markup.table(rows, "preview") + markup.tag("div", *fields, class_="row")


def _register(kind: Kind) -> None:
    outputs = {
        "hidden": Output(f"{kind}-panel", "hidden", allow_duplicate=True),
        "title": Output(f"{kind}-title", "children"),
        "outcome": Output(f"{kind}-outcome", "children", allow_duplicate=True),
        "reading": Output(f"{kind}-reading", "data-markup"),
        "given": Output(f"{kind}-hints-given", "data"),
        "open": Output(f"{kind}-hints", "open"),
        "accept hidden": Output(f"{kind}-accept", "hidden"),
        "accept": Output(f"{kind}-accept", "children"),
        "file": Output(f"{kind}-file", "data"),
        "choices": Output(kind, "options"),
        "chosen": Output(kind, "value"),
    }

    @callback(
        output=outputs,
        inputs={
            "incoming": Input(f"{kind}-incoming", "data"),
            "_accepted": Input(f"{kind}-accept", "n_clicks"),
            "shown": Input(f"{kind}-hints-given", "data"),
        },
        state={
            "file": State(f"{kind}-file", "data"),
            "choices": State(kind, "options"),
            "shared": State("other_berths", "value"),
            "settings": State(state.SETTINGS, "data"),
        },
        prevent_initial_call=True,
    )
    def take(
        incoming: dict[str, Any] | None,
        _accepted: int,
        shown: dict[str, Any],
        file: dict[str, str] | None,
        choices: list[dict[str, str]],
        shared: list[str] | None,
        settings: dict[str, Any],
    ) -> dict[str, Any]:
        """Read the file, and put it to use unless something is wrong or needs the user's word."""
        view: dict[str, Any] = dict.fromkeys(outputs, no_update)
        view |= {"hidden": False, "accept hidden": True}
        reading, asked, timezone = None, None, settings["timezone"]
        try:
            if ctx.triggered_id == f"{kind}-incoming" and incoming:
                shown = view["given"] = {"timezone": timezone}
                view |= {
                    "title": f"{_TITLES[kind]}: {incoming['name']}",
                    "file": None,
                    "open": False,
                    "reading": "",
                }
                file = view["file"] = _receive(incoming)
            if not file:
                raise PreventUpdate
            values = forms.values_of(Hints, {name: v for name, v in shown.items() if v})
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
                stays = set(shared or ()) - {series.digest}
                others = [c for c in choices if c["label"] != series.name or c["value"] in stays]
                view["chosen"] = cache.keep_content(series)
                view["choices"] = others + controls.options({series.digest: series.name})
        return view | ({"reading": _reading_view(reading, asked)} if reading else {})

    clientside_callback(
        ClientsideFunction("berthwise", "forwardUpload"),
        Output(f"{kind}-incoming", "data"),
        Output(f"{kind}-upload", "contents"),
        Output(f"{kind}-panel", "hidden", allow_duplicate=True),
        Output(f"{kind}-outcome", "children", allow_duplicate=True),
        Input(f"{kind}-upload", "contents"),
        State(f"{kind}-upload", "filename"),
        State(f"{kind}-panel", "data-limit"),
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


def _register_chart(kind: str) -> None:
    @callback(
        Output(f"{kind}-facts", "children"),
        Output(f"{kind}-chart", "figure"),
        Input(f"{kind}-in-use", "data"),
        prevent_initial_call=True,
    )
    def show_in_use(inputs: dict[str, Any]) -> tuple[str, theme.Figure]:
        series, timezone = state.series_of(inputs[kind] or state.NO_FILE), inputs["timezone"]
        if series is None:
            return _WITHOUT[kind], theme.blank()
        return f"{series.name} · {facts_line(series, timezone)}", series_figure(series, timezone)


for _kind in SERIES_FIELDS:
    _register(_kind)
for _name in _CHARTED:
    _register_chart(_name)
