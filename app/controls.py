"""The Dash components that pages share."""

import base64
import binascii
from collections.abc import Iterable, Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component
from markupsafe import Markup

from berthwise.app import markup
from berthwise.app.tables import Table
from berthwise.core.readers.cells import check_size
from berthwise.core.readers.reading import Hints, Reading


def plain(content: Markup, **more: Any) -> html.Div:
    """Return one component that holds a piece of plain HTML."""
    more["data-markup"] = str(markup.join([content]))
    return html.Div(**more)


def form(store: str, values: Mapping[str, Any], *children: Any, **more: Any) -> html.Div:
    """Return a section whose fields, whenever one changes, all go to its store."""
    more["data-form"] = store
    return html.Div([*children, dcc.Store(id=store, data=dict(values))], **more)


def labelled(name: str, label: str, help: str, control: Component, **more: Any) -> html.Div:
    title = markup.titled(markup.tag("label", label, for_=name, id=f"{name}-label"), help)
    more.setdefault("className", "field")
    return html.Div([plain(title), control], **more)


def dropdown(name: str, choices: Mapping[Any, str], value: Any, **more: Any) -> dcc.Dropdown:
    more = {"clearable": False, "searchable": False} | more
    return dcc.Dropdown(options(choices), value, id=name, **more)


def options(choices: Mapping[Any, str]) -> list[Any]:
    return [{"value": value, "label": label} for value, label in choices.items()]


def text_box(name: str, value: str, **more: Any) -> dcc.Input:
    return dcc.Input(value, id=name, type="text", autoComplete="off", **more)


def cautions(texts: Iterable[str]) -> html.Div:
    return plain(markup.items(texts, "cautions"))


def card(title: str, lead: str, *children: Any, **more: Any) -> html.Section:
    head = markup.tag("h2", title) + markup.tag("p", lead, class_="lead")
    return html.Section([plain(head, className="card-head"), *children], className="card", **more)


def table(content: Table) -> html.Div:
    return plain(markup.table(content))


def uploaded_bytes(incoming: Mapping[str, Any]) -> bytes:
    """Return an upload's content. Of one that is too large, the browser sends only the size."""
    reading = Reading(str(incoming["name"])[:120], "demand", Hints())
    check_size(incoming["size"], reading)
    try:
        return base64.b64decode(incoming["contents"].partition(",")[2])
    except binascii.Error:
        raise reading.error("the upload was damaged on its way. Please try again.") from None
