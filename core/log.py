"""A load log: even steps of seconds, with no calendar."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from berthwise.core.arrays import Floats
from berthwise.core.clock import HOUR_S
from berthwise.core.messages import Note


@dataclass(frozen=True, eq=False)
class Log:
    """Equal content is equal."""

    name: str
    step_s: float
    load_kw: Floats
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        self.load_kw.setflags(write=False)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Log) and self.digest == other.digest

    @cached_property
    def digest(self) -> str:
        described = json.dumps([self.name, float(self.step_s), self.notes]).encode()
        return hashlib.sha256(described + self.load_kw.tobytes()).hexdigest()

    @property
    def hours(self) -> float:
        return len(self.load_kw) * self.step_s / HOUR_S

    def facts(self) -> dict[str, Any]:
        return {
            "step_s": self.step_s,
            "hours": self.hours,
            "mean_kw": float(self.load_kw.mean()),
            "peak_kw": float(self.load_kw.max()),
            "notes": [note.text for note in self.notes],
        }
