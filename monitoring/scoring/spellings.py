"""A model's categories as typed columns spell them. `score` and `export` share this, and so agree."""

import re

from monitoring.models.model import Model
from monitoring.names import category_key

WHOLE_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)")
# Categories that a database may keep as a boolean.
YES_AND_NO = (("yes", "no"), ("y", "n"), ("t", "f"), ("1", "0"))
FLAG_WORDS = (*YES_AND_NO, ("true", "false"))


def month_inputs(model: Model) -> list[str]:
    """The inputs whose categories are months, which is how `fit` takes a column of dates."""
    return [
        name
        for name, keys in model.categories.items()
        if keys and all(re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", key) for key in keys)
    ]


def with_stored_spellings(model: Model) -> Model:
    """It then knows 23 also as 23.0, and yes as true or 1."""
    others = {name: _other_spellings(keys) for name, keys in model.categories.items()}

    def spell(name: str, categories: tuple[str, ...]) -> tuple[str, ...]:
        return (*categories, *(other for each in categories for other in others[name][category_key(each)]))

    return model.with_spellings(spell)


def _other_spellings(keys: set[str]) -> dict[str, list[str]]:
    """For each of an input's categories. None is a category in its own right."""
    also = {key: [f"{key}.0"] if WHOLE_NUMBER.fullmatch(key) else [] for key in keys}
    for pair in (pair for pair in YES_AND_NO if keys <= set(pair)):
        also = {key: [*also.get(key, []), word] for key, word in zip(pair, ("true", "false"), strict=True)}
    # Only a pair shows a flag: a lone "n" or "1" may be any code.
    if any(keys == set(pair) for pair in FLAG_WORDS):
        for words in zip(*FLAG_WORDS, strict=True):
            [own] = keys.intersection(words)
            also[own] = [*words, *(f"{word}.0" for word in words if word.isdigit())]
    return {key: [each for each in also.get(key, []) if each not in keys] for key in keys}
