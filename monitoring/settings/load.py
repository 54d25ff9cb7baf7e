"""Reading scorewatch.toml, and saying plainly what is wrong with it."""

import codecs
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from monitoring.errors import SettingsError
from monitoring.names import suggestion
from monitoring.settings.operations import FROM_FILE, InputFormat
from monitoring.settings.schema import Settings

SETTINGS_FILE = "scorewatch.toml"


def load_settings(folder: Path) -> Settings:
    path = folder / SETTINGS_FILE
    if not path.is_file():
        raise SettingsError(
            f"{folder.absolute()} is not a workspace: it has no {SETTINGS_FILE}. "
            "Name one with --workspace, or start one with: scorewatch init DIR --from FILE"
        )
    raw = path.read_bytes()
    # Windows editors mark their files with a byte-order mark, which TOML does not allow for.
    encoding = "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        given = tomllib.loads(raw.decode(encoding))
    except UnicodeDecodeError:
        raise SettingsError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path} is not valid TOML: {error}.") from None
    try:
        return Settings.model_validate({"name": folder.resolve().name} | given, context=FROM_FILE)
    except ValidationError as error:
        raise SettingsError("\n".join(f"{path}: {explain(fault)}" for fault in error.errors())) from None


def input_format(given: Mapping[str, Any] | None) -> InputFormat:
    """The [input] section, for a command that has no settings file."""
    try:
        return InputFormat.model_validate(dict(given or {}))
    except ValidationError as error:
        faults = [dict(fault) | {"loc": ("input", *fault["loc"])} for fault in error.errors()]
        raise SettingsError("\n".join(map(explain, faults))) from None


def known_keys(section: type[BaseModel] = Settings, prefix: str = "") -> list[str]:
    """The dotted name of every section and setting."""
    keys = []
    for name, field in section.model_fields.items():
        key = prefix + (field.alias or name)
        keys.append(key)
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                keys += known_keys(kind, f"{key}.")
    return keys


def flatten(settings: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings under their dotted names."""
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        flat |= flatten(value, f"{prefix}{name}.") if isinstance(value, dict) else {prefix + name: value}
    return flat


def explain(fault: Mapping[str, Any]) -> str:
    key = ".".join(part for part in fault["loc"] if isinstance(part, str))
    match fault["type"]:
        case "extra_forbidden":
            return f"{key} is not a setting.{_nearest(key)}"
        case "missing":
            return f"{key} is required."
        case "value_error":
            return (f"{key}: " if key else "") + fault["msg"].removeprefix("Value error, ")
        case "string_pattern_mismatch":
            return f"{key} is empty. Fill it in."
        case "model_type":
            return f"{key} should be a table of settings, but is {fault['input']!r}."
    return f"{key} {fault['msg'].removeprefix('Input ')}, but is {fault['input']!r}."


def _nearest(key: str) -> str:
    section, _, name = key.rpartition(".")
    places = [known.rpartition(".") for known in known_keys()]
    beside = suggestion(name, [leaf for parent, _, leaf in places if parent == section])
    elsewhere = [parent for parent, _, leaf in places if leaf == name]
    if elsewhere and not beside:
        return (
            f" It belongs under [{elsewhere[0]}]." if elsewhere[0] else " It belongs above the first section."
        )
    return (
        beside or " Known here: " + ", ".join(leaf for parent, _, leaf in places if parent == section) + "."
    )
