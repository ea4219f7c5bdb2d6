"""The study file: one JSON object with every input, every series and the catalogue.

docs/study-files.md describes it. A change of format raises FORMAT_VERSION, and `study_of` must
still open every earlier one.
"""

import os
from collections.abc import Callable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from berthwise.core import contents
from berthwise.core.fields import Content, Record
from berthwise.core.kinds import KINDS, kind_of
from berthwise.core.messages import InputError
from berthwise.core.readers.reading import MAX_FILE_BYTES

FORMAT, FORMAT_VERSION = "berthwise-study", 1
LONGEST_NAME = 200


class Saved(NamedTuple):
    study: Any
    name: str


def tidy_name(name: str | None) -> str:
    text = "".join(c if c.isprintable() else " " for c in name or "").strip()
    if len(text) > LONGEST_NAME:
        raise InputError(f"A study's name has at most {LONGEST_NAME} characters.")
    return text or "Untitled study"


def head_of(study: Record, name: str | None) -> dict[str, Any]:
    """Return all of a study file but its contents."""
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "written_by": f"Berthwise {version('berthwise')}",
        "kind": kind_of(study),
        "name": tidy_name(name),
        "inputs": study.to_dict(),
    }


def to_bytes(study: Record, name: str | None) -> bytes:
    held = {part.digest: orjson.Fragment(contents.to_json(part)) for part in study.contents()}
    return orjson.dumps(head_of(study, name) | {"contents": held}, option=orjson.OPT_INDENT_2)


def study_of(head: Mapping[str, Any], find: Callable[[str], Content]) -> Saved:
    if head["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"it has format version {head['format_version']}, from a newer Berthwise. This one "
            f"reads up to version {FORMAT_VERSION}; upgrade to open it."
        )
    return Saved(
        KINDS[head["kind"]].record.from_dict(head["inputs"], find), tidy_name(head["name"])
    )


def from_bytes(content: bytes, source: str) -> Saved:
    try:
        whole = orjson.loads(content.removeprefix(b"\xef\xbb\xbf"))
    except ValueError:
        whole = None
    if not isinstance(whole, dict) or whole.get("format") != FORMAT:
        raise InputError(f"{source} is not a Berthwise study file, or it was cut short.")
    try:
        saved = study_of(whole, lambda key: contents.from_plain(whole["contents"][key]))
        KINDS[whole["kind"]].check(saved.study)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError):
        raise InputError(f"{source} is damaged: a part is missing or has been altered.") from None
    return saved


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a file so that a failure leaves any earlier one as it was."""
    target = Path(path)
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        if draft.is_file():
            draft.unlink()
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def save_study(study: Record, path: str | os.PathLike[str], *, name: str | None = None) -> None:
    write_whole(path, to_bytes(study, name))


def load_study(path: str | os.PathLike[str]) -> Saved:
    """Return the study in a file, and its name."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(2 * MAX_FILE_BYTES)
    except OSError as error:
        raise InputError(f"{path}: the file cannot be opened: {error.strerror}.") from None
    return from_bytes(content, Path(path).name)
