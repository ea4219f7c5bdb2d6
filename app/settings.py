"""Settings of the server. They travel as environment variables, so that jobs inherit them."""

import os
from pathlib import Path

from platformdirs import user_data_path

DATA_DIR = "BERTHWISE_DATA_DIR"
CACHE_MB = "BERTHWISE_CACHE_MB"


def private_folder(name: str) -> Path:
    """Return a folder in the data folder that only this user can enter."""
    root = Path(os.environ.get(DATA_DIR) or user_data_path("berthwise", appauthor=False))
    folder = root / name
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder.chmod(0o700)
    return folder


def cache_limit_bytes() -> int:
    return int(os.environ.get(CACHE_MB, "512")) * 2**20
