"""Serve the dashboard with gunicorn, or with waitress where gunicorn cannot run."""

import socket
import sys
from typing import Any

from berthwise.app import settings
from berthwise.core.messages import InputError

_THREADS = 4


def serve(host: str, port: int, workers: int) -> None:
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    try:
        settings.private_folder("jobs")
        settings.cache_limit_bytes()
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError, ValueError) as error:
        raise InputError(f"Cannot serve on {address}: {error}") from None
    if host not in ("127.0.0.1", "::1", "localhost"):
        _say("There is no log-in: anyone who can reach this address can use the dashboard.")
    _say("Starting. The first start compiles the calculations, which takes up to a minute.")
    from berthwise.app import jobs
    from berthwise.app.wsgi import application

    ready = f"Berthwise is at http://{address}/ (Ctrl+C stops it)."
    try:
        from gunicorn.app.base import BaseApplication
    except ImportError:
        from waitress.server import create_server

        server = create_server(application, listen=address, threads=_THREADS * workers)
        jobs.prepare()
        _say(ready)
        server.run()
        return

    options = {
        "bind": address,
        "workers": workers,
        "threads": _THREADS,
        "timeout": 120,
        "graceful_timeout": 5,
        "loglevel": "warning",
        "control_socket_disable": True,
        "when_ready": lambda _server: _say(ready),
        "post_worker_init": lambda _worker: jobs.prepare(),
    }

    class Gunicorn(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():
                self.cfg.set(name, options[name])

        def load(self) -> Any:
            return application

    Gunicorn().run()


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
