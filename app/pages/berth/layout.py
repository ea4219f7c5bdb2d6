"""The berth page, in the order of a planner's questions: the answer, other sizes, the detail."""

from dash import html

from berthwise.app.pages.berth import answer, detail, grid_search, maps, ratios, sidebar, uploads
from berthwise.core import sample_study
from berthwise.core.study import SERIES_FIELDS


def page() -> html.Div:
    brand = [
        html.Strong("Berthwise"),
        html.Span("Does a battery pay at this berth, and which size?"),
    ]
    main = [
        *map(uploads.panel, SERIES_FIELDS),
        answer.layout(),
        maps.layout(),
        *detail.layout(),
        grid_search.layout(),
        ratios.layout(),
        uploads.in_use_layout(),
        answer.notes_layout(),
    ]
    return html.Div(
        [
            html.Header(brand),
            sidebar.layout(sample_study().changed(strategy="day-ahead")),
            html.Main(main),
        ],
        className="page",
    )
