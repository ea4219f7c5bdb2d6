"""The frame around every page, and the page that an address asks for."""

from typing import Any
from urllib.parse import parse_qsl

from dash import Input, Output, callback, dcc, html

from berthwise.app import controls
from berthwise.app.markup import join, tag
from berthwise.app.pages.berth import layout as berth
from berthwise.core import InputError, example_study
from berthwise.core.samples import EXAMPLES


def frame() -> html.Div:
    return html.Div([dcc.Location(id="address"), html.Div(id="page", className="page")])


def _header(parts: dict[str, str]) -> html.Header:
    links = tag("nav", *(tag("a", label, href=f"#{id}") for id, label in parts.items()))
    examples = (tag("a", example.label, href=f"?example={n}") for n, example in EXAMPLES.items())
    menu = tag("details", tag("summary", "Examples"), tag("div", *examples), class_="menu")
    return html.Header(controls.plain(join([tag("strong", "Berthwise"), links, menu])))


@callback(Output("page", "children"), Input("address", "search"))
def show(search: str | None) -> list[Any]:
    asked = dict(parse_qsl((search or "").removeprefix("?")))
    try:
        study = example_study(asked.get("example", next(iter(EXAMPLES))))
    except InputError as error:
        return [_header({}), html.Main(html.P(str(error), className="error"), className="alone")]
    return [_header(berth.PARTS), *berth.page(study)]
