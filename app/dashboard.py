"""Build the Dash application."""

from importlib.resources import files

from dash import Dash
from flask import Response

from berthwise.app import cache, jobs
from berthwise.app.pages import router
from berthwise.app.pages.berth import maps
from berthwise.app.ranges import ranges_of
from berthwise.core import (
    QuayStudy,
    VesselStudy,
    compare_strategies,
    evaluate,
    evaluate_quay,
    evaluate_vessel,
    example_study,
    monte_carlo,
    sample_study,
    sweep,
)
from berthwise.core.readers.reading import MAX_FILE_BYTES
from berthwise.core.samples import EXAMPLES

_POLICY = (
    "default-src 'self'; script-src 'self' {hashes}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:"
)


def warm_up() -> None:
    """Compile or load every kernel and draw the opening maps, so that no user waits for that."""
    cache.samples()
    study = sample_study()
    evaluate(study).cash_flow()
    compare_strategies(study.changed(tariff="stedin-ms", import_limit_mw=2))
    sweep(study, power_mw=[1, 2, 3, 4])
    monte_carlo(study, draws=10)
    evaluate_quay(QuayStudy())
    evaluate_vessel(VesselStudy())
    opening = example_study(next(iter(EXAMPLES)))
    maps.maps_of(opening, *ranges_of(opening))


def create_app() -> Dash:
    app = Dash(
        __name__,
        title="Berthwise",
        update_title="",
        suppress_callback_exceptions=True,  # the router supplies each page
        assets_folder=str(files("berthwise.assets")),
        background_callback_manager=jobs.manager(),
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.layout = router.frame()
    # Base64 adds a third. The page refuses a larger file itself, with a message.
    app.server.config["MAX_CONTENT_LENGTH"] = MAX_FILE_BYTES * 3 // 2
    policy = _POLICY.format(hashes=" ".join(app.csp_hashes()))

    def health() -> Response:
        return Response("ok\n", mimetype="text/plain")

    def forbid_outside_requests(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    app.server.add_url_rule("/healthz", view_func=health)
    app.server.after_request(forbid_outside_requests)
    # Dash finishes its set-up in the first request, which must not race with a second.
    app.server.test_client().get("/healthz")
    return app
