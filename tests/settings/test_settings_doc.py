import re
import tomllib
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

from monitoring.settings import Settings, load_settings
from monitoring.settings.load import known_keys
from tests import kit

PAGE = (Path(__file__).parents[2] / "docs" / "settings.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL)


def documented():
    """Each key in the page's tables, with the text of its default."""
    rows, prefix = [], ""
    for line in PAGE.splitlines():
        if line.startswith("## "):
            section = re.fullmatch(r"## `\[(\w+)\]`", line)
            prefix = f"{section[1]}." if section else ""
        elif line.startswith("| `"):
            keys, default, meaning = (cell.strip() for cell in line.strip("|").split("|"))
            assert meaning, line
            rows += [(prefix + key, default) for key in re.findall(r"`(.+?)`", keys)]
    return rows


def field_of(key):
    section = Settings
    for part in key.split("."):
        field = next(each for name, each in section.model_fields.items() if (each.alias or name) == part)
        kinds = (field.annotation, *get_args(field.annotation))
        section = next((kind for kind in kinds if is_section(kind)), None)
    return field


def is_section(kind):
    return isinstance(kind, type) and issubclass(kind, BaseModel)


def test_the_page_lists_every_setting_once_and_no_other():
    settings = [key for key in known_keys() if not is_section(field_of(key).annotation)]
    assert sorted(key for key, _ in documented()) == sorted(settings)


def test_the_page_gives_each_true_default():
    for key, default in documented():
        field = field_of(key)
        if key == "name":
            continue
        if field.is_required():
            assert default == "required", key
        elif field.default is None:
            assert default == "none", key
        else:
            assert tomllib.loads(f"value = {default.strip('`')}")["value"] == field.default, key


def test_the_first_example_is_complete_and_takes_its_folders_name(tmp_path):
    (tmp_path / "scorewatch.toml").write_text(EXAMPLES[0], encoding="utf-8")
    assert load_settings(tmp_path).name == tmp_path.name
    assert dict(documented())["name"] == "the folder's name"


@pytest.mark.parametrize("example", EXAMPLES[1:], ids=lambda text: text.splitlines()[0])
def test_each_later_example_loads_with_the_first(tmp_path, example):
    given = tomllib.loads(example)
    loaded = load_settings(kit.workspace(tmp_path / "loans", tomllib.loads(EXAMPLES[0]) | given)).model_dump()
    for section, values in given.items():
        assert {key: loaded[section][key] for key in values} == values
