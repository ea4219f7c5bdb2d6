"""The study on screen. The browser holds its inputs; the series stay on the server."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from dash import dcc, html
from dash.exceptions import PreventUpdate

from berthwise.app import cache
from berthwise.app.pages import workshop
from berthwise.core import InputError, Result, Series, Study, evaluate

STUDY = workshop.STUDY
SETTINGS = "settings"  # what the sidebar's plain fields hold
NO_FILE = "none"


def follower(store: str, *children: Any, only: Sequence[str] = (), **more: Any) -> html.Div:
    """Return a section whose own store gets the study: at once if in view, and later if not.

    With `only`, it gets just those inputs, when they change.
    """
    more |= {"data-follows": store, "data-only": " ".join(only)}
    return html.Div([*children, dcc.Store(id=store)], **more)


def study_from(stored: dict[str, Any] | None) -> Study:
    study: Study = workshop.study_from("berth", stored)
    return study


def study_of(stored: dict[str, Any] | None) -> Study:
    """Return the stored study. If there is none, the answer's own message says why."""
    try:
        return study_from(stored)
    except InputError:
        raise PreventUpdate from None


def series_of(digest: str) -> Series | None:
    try:
        return None if digest == NO_FILE else cache.find_series(digest)
    except InputError:
        raise PreventUpdate from None


@lru_cache(maxsize=8)
def result_of(study: Study) -> Result:
    return evaluate(study)
