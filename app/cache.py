"""Results and uploads on disk, shared by all processes and limited in size."""

import hashlib
import json
from collections.abc import Callable
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import diskcache

from berthwise.app import settings, store
from berthwise.core import contents, search
from berthwise.core.catalogue import shipped
from berthwise.core.fields import Content, declared
from berthwise.core.log import Log
from berthwise.core.messages import InputError
from berthwise.core.samples import BERTHS, PRICE_YEARS, sample_demand, sample_prices
from berthwise.core.series import Series
from berthwise.core.study import Study
from berthwise.core.vessel.sample import sample_log
from berthwise.core.vessel.study import MODES

_NOT_IN_SWEEPS = [
    name for name, field in declared(Study).items() if field.group in ("upgrade", "risk")
]


class _BytesOnly(diskcache.Disk):  # type: ignore[misc]
    """diskcache unpickles what it reads (CVE-2025-69872). We store bytes, so refuse the rest."""

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        if mode == diskcache.core.MODE_PICKLE:
            return None
        return super().fetch(mode, filename, value, read)


@cache
def _opened(folder: Path, limit_bytes: int) -> diskcache.Cache:
    policy = "least-recently-used"
    return diskcache.Cache(folder, disk=_BytesOnly, size_limit=limit_bytes, eviction_policy=policy)


def shelf(name: str) -> diskcache.Cache:
    return _opened(settings.private_folder(name), settings.cache_limit_bytes())


@cache
def code_version() -> str:
    """A hash of all that a result depends on, so that an upgrade never serves an old one."""
    content = hashlib.sha256()
    for package, pattern in (("berthwise.core", "*.py"), ("berthwise.data", "catalogue/*.csv")):
        for path in sorted(Path(str(files(package))).rglob(pattern)):
            content.update(path.read_bytes())
    return content.hexdigest()


def remembered(key: Any, compute: Callable[[], bytes]) -> bytes:
    """Return the result stored for a JSON key and this code, computing it if there is none."""
    name = hashlib.sha256(json.dumps([code_version(), key]).encode()).hexdigest()
    content: bytes | None = shelf("results").get(name)
    if content is None:
        content = compute()
        shelf("results").set(name, content)
    return content


def cached_sweep(
    study: Study, grid: search.Grid, progress: Callable[[int, int], None] | None = None
) -> search.Sweep:
    def compute() -> bytes:
        return search.sweep_to_bytes(search.sweep(study, **grid._asdict(), progress=progress))

    rest = {k: v for k, v in study.to_dict().items() if k not in (*grid._fields, *_NOT_IN_SWEEPS)}
    return search.sweep_from_bytes(study, grid, remembered(["sweep", rest, grid], compute))


def keep_upload(content: bytes) -> str:
    """Keep a file as it came, so that it can be read again with other hints."""
    key = hashlib.sha256(content).hexdigest()
    shelf("uploads").set(f"file {key}", content)
    return key


def find_upload(key: str) -> bytes:
    return _kept(f"file {key}")


def keep_content(content: Content) -> str:
    if content.digest not in samples() and content.digest != shipped().digest:
        shelf("uploads").set(f"content {content.digest}", contents.to_json(content))
    return content.digest


@cache
def samples() -> dict[str, Series | Log]:
    found: list[Series | Log] = [*map(sample_demand, BERTHS), *map(sample_prices, PRICE_YEARS)]
    found += map(sample_log, MODES)
    return {series.digest: series for series in found}


@lru_cache(maxsize=16)
def find_content(digest: str) -> Content:
    """Look among what ships, then among the uploads, then in the saved studies."""
    if digest == shipped().digest:
        return shipped()
    if digest in samples():
        return samples()[digest]
    text: bytes | None = shelf("uploads").get(f"content {digest}")
    return store.content(digest) if text is None else contents.from_json(text)


def find_series(digest: str) -> Series:
    if not isinstance(series := find_content(digest), Series):
        raise InputError("That file is not a series.")
    return series


def _kept(key: str) -> bytes:
    content: bytes | None = shelf("uploads").get(key)
    if content is None:
        raise InputError("An uploaded file is no longer on the server. Please upload it again.")
    return content
