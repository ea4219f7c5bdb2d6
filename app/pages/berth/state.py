"""The study on screen. The browser holds its inputs; the series stay on the server."""

from functools import lru_cache
from typing import Any

from dash import dcc, html
from dash.exceptions import PreventUpdate

from berthwise.app import cache
from berthwise.core import InputError, Result, Series, Study, evaluate

STUDY = "study"  # the last valid study, once the sliders pause


def follower(store: str, *children: Any, **more: Any) -> html.Div:
    """Return a section whose own store gets the study: at once if in view, and later if not."""
    more["data-follows"] = store
    return html.Div([*children, dcc.Store(id=store)], **more)


def study_of(stored: dict[str, Any] | None) -> Study:
    """Return the stored study. If there is none, the answer's own message says why."""
    if not stored:
        raise PreventUpdate
    try:
        return Study.from_dict(stored, cache.find_series)
    except InputError:
        raise PreventUpdate from None


def series_of(digest: str) -> Series:
    try:
        return cache.find_series(digest)
    except InputError:
        raise PreventUpdate from None


@lru_cache(maxsize=8)
def result_of(study: Study) -> Result:
    return evaluate(study)
