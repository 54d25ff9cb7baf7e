"""Results are frozen dataclasses. They become JSON only to be stored, or to leave the product."""

import functools
import json
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, Literal, TypeVar

RESULT_FORMAT = 1

# A result as JSON. docs/results.md describes every key.
Document = dict[str, Any]
Status = Literal["green", "amber", "red", "grey"]
# The first and the last month, as "2024-03".
Span = list[str]

# The metadata of a field that has no key in the JSON while it is None.
OMIT_IF_NONE = {"omit_if_none": True}
# And of one that never has.
NOT_STORED = {"stored": False}

T = TypeVar("T")


@dataclass(frozen=True)
class Note:
    """A message that may quote a row's value. Pages, workbooks and email show only its `redacted` form."""

    text: str
    redacted: str

    @classmethod
    def plain(cls, text: str) -> "Note":
        """One that quotes no value."""
        return cls(text, text)


def to_document(value: Any) -> Any:
    """Plain dictionaries and lists, rounded. A field named after a keyword, such as `from_`, loses its underscore."""
    if isinstance(value, float):
        return _twelve_digits(value)
    if isinstance(value, list | tuple):
        return [to_document(item) for item in value]
    if isinstance(value, dict):
        return {key: to_document(item) for key, item in value.items()}
    if is_dataclass(value):
        pairs = ((field, getattr(value, field.name)) for field in fields(value))
        return {
            _key(field.name): to_document(item)
            for field, item in pairs
            if field.metadata != NOT_STORED and not (item is None and field.metadata == OMIT_IF_NONE)
        }
    return value.model_dump(mode="json") if hasattr(value, "model_dump") else value


def from_document(kind: type[T], document: Any) -> T:
    """The reverse. A key that is absent takes its field's default, and one that no field has is passed over."""
    return _adapter(kind).validate_python([document])[0]  # type: ignore[arg-type]


def rounded(value: T) -> T:
    """A result with its figures as they are stored."""
    result: Any = value
    if isinstance(value, float):
        result = _twelve_digits(value)
    elif isinstance(value, list | tuple):
        result = [rounded(item) for item in value]
    elif isinstance(value, dict):
        result = {key: rounded(item) for key, item in value.items()}
    elif is_dataclass(value):
        result = replace(
            result, **{field.name: rounded(getattr(value, field.name)) for field in fields(value)}
        )
    return result


def to_json(document: Any) -> str:
    """Strict JSON: a NaN or an infinity is a bug, and must not reach a reader."""
    return json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _twelve_digits(value: float) -> float:
    """Further digits only show the order in which rows were added up."""
    return float(f"{value:.12g}")


def _key(name: str) -> str:
    return name.removesuffix("_")


@functools.cache
def _adapter(kind: Any) -> Any:
    from pydantic import ConfigDict, TypeAdapter

    # Pydantic takes no configuration for a bare dataclass, but passes a list's on to its items.
    return TypeAdapter(list[kind], config=ConfigDict(alias_generator=_key))
