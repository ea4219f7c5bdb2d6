"""The series and tables inside a study, as JSON. Whatever is read back is checked first."""

from typing import Annotated, Any, Literal

import numpy as np
import orjson
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from berthwise.core.catalogue import Catalogue
from berthwise.core.clock import DAY_S
from berthwise.core.fields import Content
from berthwise.core.log import Log
from berthwise.core.messages import Note
from berthwise.core.readers.reading import MAX_STEPS
from berthwise.core.series import HIGHEST_PRICE_EUR_PER_MWH, Calls, Kind, Series

_Instant = Annotated[int, Field(ge=-DAY_S, le=4_200_000_000)]
_Value = Annotated[
    float, Field(ge=-500 * HIGHEST_PRICE_EUR_PER_MWH, le=500 * HIGHEST_PRICE_EUR_PER_MWH)
]


class _Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class _Catalogue(_Stored):
    type: Literal["catalogue"]
    tables: dict[str, str]

    def content(self) -> Content:
        return Catalogue(self.tables)


class _Series(_Stored):
    type: Literal["series"]
    kind: Kind
    name: str
    start_s: _Instant
    step_s: int = Field(ge=60, le=3600)
    values: list[_Value] | list[tuple[_Value | None, _Value | None]] = Field(
        min_length=1, max_length=MAX_STEPS
    )
    currency: str | None
    calls: (
        tuple[list[_Instant], list[_Instant], list[_Value], list[int | None], list[float | None]]
        | None
    )
    rows_left_out: int
    notes: list[tuple[str, bool]]
    vessels: tuple[str, ...]

    def content(self) -> Content:
        values, calls = np.array(self.values, dtype=float), None
        sound: Any = (values.ndim == 2) == (self.kind == "balancing")
        sound &= self.kind not in ("demand", "solar") or values.min() >= 0
        if self.calls:
            arrival_s, departure_s = (np.array(side, dtype=np.int64) for side in self.calls[:2])
            calls = Calls(
                arrival_s, departure_s, *(np.array(c, dtype=float) for c in self.calls[2:])
            )
            end_s = self.start_s + self.step_s * len(values)
            sound &= {*map(len, calls)} == {len(self.vessels)} and calls.power_mw.min() >= 0
            sound &= (departure_s > arrival_s).all() and self.step_s == 900
            sound &= arrival_s.min() >= self.start_s and departure_s.max() <= end_s
        if not sound:
            raise ValueError("a series contradicts itself")
        notes = tuple(Note(*note) for note in self.notes)
        known: dict[str, Any] = dict(self) | {"values": values, "calls": calls, "notes": notes}
        del known["type"]
        return Series(**known)


class _Log(_Stored):
    type: Literal["log"]
    name: str
    step_s: float = Field(ge=1e-4, le=3600)
    load_kw: list[_Value] = Field(min_length=1, max_length=MAX_STEPS)
    notes: list[tuple[str, bool]]

    def content(self) -> Content:
        notes = tuple(Note(*note) for note in self.notes)
        return Log(self.name, self.step_s, np.array(self.load_kw), notes)


_ANY: TypeAdapter[_Catalogue | _Series | _Log] = TypeAdapter(
    Annotated[_Catalogue | _Series | _Log, Field(discriminator="type")]
)


def to_json(content: Content) -> bytes:
    if isinstance(content, Catalogue):
        return orjson.dumps({"type": "catalogue", "tables": dict(content.tables)})
    stored, kind = (_Log, "log") if isinstance(content, Log) else (_Series, "series")
    values = {name: getattr(content, name) for name in stored.model_fields if name != "type"}
    return orjson.dumps({"type": kind} | values, list, orjson.OPT_SERIALIZE_NUMPY)


def from_plain(values: Any) -> Content:
    """Raises ValueError for anything that `to_json` would not have written."""
    return _ANY.validate_python(values).content()


def from_json(text: bytes) -> Content:
    return from_plain(orjson.loads(text))
