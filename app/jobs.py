"""Background jobs: each runs in a process of its own, which Cancel ends."""

from contextlib import suppress
from typing import Any

import diskcache
import multiprocess
import psutil
from dash import DiskcacheManager

from berthwise.app import settings

_FORK_SERVER = "forkserver"


class _Manager(DiskcacheManager):
    """Dash's manager fails a request when a job ends just as it is looked at."""

    def terminate_job(self, job: Any) -> None:
        with suppress(psutil.NoSuchProcess):
            super().terminate_job(job)  # type: ignore[no-untyped-call]

    def job_running(self, job: Any) -> bool:
        try:
            return bool(super().job_running(job))  # type: ignore[no-untyped-call]
        except psutil.NoSuchProcess:
            return False


def manager() -> DiskcacheManager:
    # A job forked from a threaded web worker can inherit a held SQLite lock and hang.
    if _FORK_SERVER in multiprocess.get_all_start_methods():
        multiprocess.set_start_method(_FORK_SERVER, force=True)
        multiprocess.set_forkserver_preload(["berthwise.app.wsgi"])
    return _Manager(diskcache.Cache(settings.private_folder("jobs")))


def prepare() -> None:
    """Start this web worker's fork server now, so that its first job does not wait for it."""
    if multiprocess.get_start_method() == _FORK_SERVER:
        from multiprocess import forkserver

        forkserver.ensure_running()
