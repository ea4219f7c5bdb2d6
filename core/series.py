"""A time series as it was read from a file."""

import hashlib
import io
import json
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from berthwise.core.arrays import Floats, Ints
from berthwise.core.clock import HOUR_S, QUARTER_S, iso_utc
from berthwise.core.messages import Note

Kind = Literal["prices", "demand", "balancing"]


class Calls(NamedTuple):
    """Port calls, each drawing a constant power from arrival to departure."""

    arrival_s: Ints
    departure_s: Ints
    power_mw: Floats


@dataclass(frozen=True, eq=False)
class Series:
    """Prices per MWh or demand in MW, on even steps without gaps. Equal content is equal.

    Balancing prices have two columns, upward and downward, and NaN where there is no trade.
    """

    kind: Kind
    name: str
    start_s: int
    step_s: int
    values: Floats
    currency: str | None = None
    calls: Calls | None = None
    rows_left_out: int = 0
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        self.values.setflags(write=False)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Series) and self.digest == other.digest

    @property
    def end_s(self) -> int:
        return self.start_s + self.step_s * len(self.values)

    @cached_property
    def digest(self) -> str:
        """The content hash by which a study names this series."""
        content = hashlib.sha256(self._description())
        for array in (self.values, *(self.calls or ())):
            content.update(array.tobytes())
        return content.hexdigest()

    def facts(self) -> dict[str, Any]:
        """Describe the whole series, as `berthwise inspect --json` does."""
        facts: dict[str, Any] = {
            "first_utc": iso_utc(self.start_s),
            "last_utc": iso_utc(self.end_s - self.step_s),
            "step_minutes": self.step_s // 60,
        }
        if self.kind == "demand":
            facts["total_mwh"] = float(self.values.sum()) * self.step_s / HOUR_S
            facts["peak_mw"] = float(self.values.max())
        else:
            known = self.values[~np.isnan(self.values)]
            for name, measure in (("mean", np.mean), ("min", np.min), ("max", np.max)):
                facts[f"{name}_per_mwh"] = float(measure(known))
            facts["currency"] = self.currency
        if self.calls:
            arrival_s, departure_s, _ = self.calls
            facts |= {
                "first_utc": iso_utc(arrival_s.min()),
                "last_utc": iso_utc(departure_s.max()),
                "step_minutes": None,
                "calls": len(arrival_s),
                "rows_left_out": self.rows_left_out,
                "berth_hours": float((departure_s - arrival_s).sum()) / HOUR_S,
            }
        return facts | {"notes": [note.text for note in self.notes]}

    def quarter_means(self, quarters_s: Ints) -> Floats:
        """Return the mean in each given quarter hour, counting time outside the series as zero."""
        offset_s = quarters_s - self.start_s
        means = np.zeros((len(quarters_s), *self.values.shape[1:]))
        # Adding up shares, not differencing a running sum, keeps zeros and equal values exact.
        for later in range(-(-QUARTER_S // self.step_s) + 1):
            index = offset_s // self.step_s + later
            begin_s = np.maximum(index * self.step_s, offset_s)
            end_s = np.minimum((index + 1) * self.step_s, offset_s + QUARTER_S)
            inside = (end_s > begin_s) & (index >= 0) & (index < len(self.values))
            shares = (end_s - begin_s)[inside] / QUARTER_S
            means[inside] += (self.values[index[inside]].T * shares).T
        return means

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        description = np.frombuffer(self._description(), np.uint8)
        np.savez(buffer, description, self.values, *(self.calls or ()))
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            description, values, *calls = (archive[name] for name in archive.files)
        known = json.loads(description.tobytes())
        known["notes"] = tuple(Note(*note) for note in known["notes"])
        return cls(**known, values=values, calls=Calls(*calls) if calls else None)

    def _description(self) -> bytes:
        names = (field.name for field in fields(self) if field.name not in ("values", "calls"))
        return json.dumps({name: getattr(self, name) for name in names}).encode()


def load_of_calls(calls: Calls) -> tuple[int, Floats]:
    """Return the first quarter hour's start and the mean MW in each; overlapping calls add up."""
    start_s = int(calls.arrival_s.min()) // QUARTER_S * QUARTER_S
    load_mw = np.zeros(-((start_s - int(calls.departure_s.max())) // QUARTER_S))
    begins = ((calls.arrival_s - start_s) / QUARTER_S).tolist()
    ends = ((calls.departure_s - start_s) / QUARTER_S).tolist()
    for begin, end, power_mw in zip(begins, ends, calls.power_mw.tolist(), strict=True):
        first, stop = int(begin), -int(-end // 1)
        shares = np.ones(stop - first)
        shares[0] -= begin - first
        shares[-1] -= stop - end
        load_mw[first:stop] += power_mw * shares
    return start_s, load_mw
