"""Declare an input once, so that validation, flags, controls and docs agree."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from types import UnionType
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from berthwise.core.messages import InputError, listed, quoted


@dataclass(frozen=True)
class Declared:
    """All that is known of one input. A unit of "%" marks a fraction shown as a percentage."""

    name: str
    type: type
    default: Any
    label: str
    help: str
    unit: str
    group: str
    low: float | None
    high: float | None
    choices: Mapping[str, str]


def declare(
    default: Any,
    label: str,
    help: str,
    *,
    unit: str = "",
    group: str = "",
    low: float | None = None,
    high: float | None = None,
    choices: Mapping[str, str] | None = None,
) -> Any:
    """Return the Pydantic field of an input; `choices` maps each value to its label."""
    extra: dict[str, Any] = {
        "unit": unit,
        "group": group,
        "low": low,
        "high": high,
        "choices": dict(choices or {}),
    }
    return Field(default, title=label, description=help, json_schema_extra=extra)


@cache
def declared(record: type[BaseModel]) -> dict[str, Declared]:
    """Return the declared inputs of a record, by name."""
    found = {}
    for name, field in record.model_fields.items():
        extra: Any = field.json_schema_extra
        if extra:
            kind: Any = field.annotation
            kind = get_args(kind)[0] if isinstance(kind, UnionType) else kind
            label, help = field.title or "", field.description or ""
            found[name] = Declared(name, kind, field.default, label, help, **extra)
    return found


class Record(BaseModel):
    """A frozen set of declared inputs, which raises InputError when one is wrong."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        arbitrary_types_allowed=True,
    )

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            problems = (self._explain(problem) for problem in error.errors())
            raise InputError(" ".join(problems)) from None

    def changed(self, **values: Any) -> Self:
        """Return a validated copy with other values."""
        return type(self)(**(dict(self) | values))

    @classmethod
    def _explain(cls, problem: Any) -> str:
        if problem["type"] == "value_error":
            return str(problem["ctx"]["error"])
        name = str(problem["loc"][0])
        field = declared(cls).get(name)
        if field and problem["input"] is None:
            return f"{field.label} needs a value."
        return f"{field.label if field else name}: {problem['msg'].lower()}."

    @model_validator(mode="after")
    def _check_declared(self) -> Self:
        for field in declared(type(self)).values():
            value = getattr(self, field.name)
            if value is None:
                continue
            if field.choices and value not in field.choices:
                known = listed(field.choices, 40)
                raise InputError(f"{field.label} must be one of {known}, not {quoted(value)}.")
            if field.low is not None and not field.low <= value <= field.high:
                low, high, given = (_shown(field, v) for v in (field.low, field.high, value))
                raise InputError(f"{field.label} must lie between {low} and {high}, not {given}.")
        return self


def _shown(field: Declared, value: Any) -> str:
    if field.unit == "%":
        return f"{value * 100:g} % ({value:g})"
    return f"{value:.10g} {field.unit}".strip()
