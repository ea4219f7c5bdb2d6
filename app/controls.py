"""Page controls, made from the declared inputs, and their values read back."""

import re
from collections.abc import Mapping
from typing import Any
from zoneinfo import available_timezones

from dash import dcc, html
from dash.development.base_component import Component

from berthwise.core.fields import Declared
from berthwise.core.messages import InputError, quoted


def explanation(text: str) -> html.Span:
    """Return a question mark that shows `text` on hover or focus."""
    shown: dict[str, Any] = {"data-tip": text, "aria-label": text}
    return html.Span("?", className="tip", tabIndex=0, role="note", **shown)


def labelled(name: str, label: str, help: str, control: Component, **more: Any) -> html.Div:
    title = html.Div([html.Label(label, htmlFor=name), explanation(help)], className="field-title")
    return html.Div([title, control], className="field", **more)


def titled(field: Declared) -> str:
    return f"{field.label}, {field.unit}" if field.unit else field.label


def dropdown(name: str, choices: Mapping[Any, str], value: Any, **more: Any) -> dcc.Dropdown:
    more = {"clearable": False, "searchable": len(choices) > 14} | more
    return dcc.Dropdown(options(choices), value, id=name, **more)


def options(choices: Mapping[Any, str]) -> list[Any]:
    return [{"value": value, "label": label} for value, label in choices.items()]


def text_box(name: str, value: str, **more: Any) -> dcc.Input:
    more.setdefault("debounce", True)
    return dcc.Input(value, id=name, type="text", autoComplete="off", **more)


def control(field: Declared, name: str, value: Any) -> Component:
    """Return the labelled control of an input.

    Numbers are typed as text, because a browser passes on a mistyped number as an empty one.
    """
    if field.type is bool:
        box = dcc.Checklist(options({"on": field.label}), ["on"] if value else [], id=name)
        return html.Div([box, explanation(field.help)], className="field field-title")
    if field.name == "timezone":
        zones = sorted(zone for zone in available_timezones() if "/" in zone or zone == "UTC")
        widget: Component = dropdown(name, dict(zip(zones, zones, strict=True)), value)
    elif field.choices:
        widget = dropdown(name, field.choices, value, clearable=field.default is None)
    else:
        widget = text_box(name, shown_value(field, value), inputMode="numeric")
    return labelled(name, titled(field), field.help, widget)


def shown_value(field: Declared, value: Any) -> str:
    return "" if value is None else f"{value * (100 if field.unit == '%' else 1):.10g}"


def value_of(field: Declared, shown: Any) -> Any:
    """Return the input's value for what its control holds."""
    if field.type is bool:
        return bool(shown)
    if field.type not in (int, float) or not isinstance(shown, str):
        return shown
    text = shown.strip().replace("−", "-").removesuffix("%").strip()
    if not text:
        return None
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
        raise InputError(f"{field.label}: write {quoted(text)} without a comma, or with a point.")
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"{field.label}: {quoted(text)} is not a number.") from None
    return number / 100 if field.unit == "%" else number


def card(title: str, lead: Any, *children: Any, **more: Any) -> html.Section:
    head = [html.H2(title), html.P(lead, className="lead")]
    return html.Section([*head, *children], className="card", **more)


def table(head: list[str], rows: list[list[Any]], class_name: str = "") -> html.Div:
    heading = [html.Thead(html.Tr([html.Th(cell) for cell in head]))] if head else []
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return html.Div(html.Table([*heading, body]), className=f"table {class_name}", tabIndex=0)
