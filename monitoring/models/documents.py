"""Models as versioned JSON."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, GetPydanticSchema, TypeAdapter, ValidationError

from monitoring.errors import InputError
from monitoring.models.boosted_trees import BoostedTrees
from monitoring.models.external import PdColumn, ScoreColumn, Unfitted
from monitoring.models.json_files import read_json, unusable
from monitoring.models.loan_trees import TwoStage
from monitoring.models.model import Model
from monitoring.models.scorecard.model import Scorecard
from monitoring.models.soundness import first_fault, with_whole_numbers
from monitoring.results import Document

MODEL_FORMAT = 1

_ANY_KIND = Annotated[
    Scorecard | BoostedTrees | TwoStage | ScoreColumn | PdColumn | Unfitted, Field(discriminator="kind")
]
# A model as a field of a stored document, where "kind" says which class reads it.
StoredModel = Annotated[Model, GetPydanticSchema(lambda _, handler: handler.generate_schema(_ANY_KIND))]


def model_document(
    model: Model,
    statistics: Document | None = None,
    reasons: Mapping[str, str] | None = None,
    reachable: Mapping[str, Sequence[float]] | None = None,
    special: Mapping[str, Sequence[float]] | None = None,
) -> Document:
    """What shapes its reasons is kept beside the model, so that rewording does not make it another."""
    document = {"format": MODEL_FORMAT, "model": model.model_dump(mode="json"), "statistics": statistics}
    codes = {each.name: special[each.name] for each in model.points_table if special and each.name in special}
    beside = {"reasons": reasons, "reachable": reachable, "special": codes}
    return document | {key: dict(own) for key, own in beside.items() if own}


def model_from_document(document: Any, source: str) -> Model:
    if (
        not isinstance(document, dict)
        or type(document.get("format")) is not int
        or document["format"] < 1
        or "model" not in document
    ):
        raise InputError(f"{source} is not a Scorewatch model.")
    if document["format"] > MODEL_FORMAT:
        raise InputError(f"{source} is in model format {document['format']}. Upgrade Scorewatch to read it.")
    try:
        return TypeAdapter(StoredModel).validate_python(document["model"])
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise unusable(
            source, f"{place or 'model'}: {fault['msg'].removeprefix('Value error, ')[:300]}"
        ) from None


def read_model(path: Path) -> Model:
    return checked_model(read_json(path), path.name)


def checked_model(document: Any, source: str) -> Model:
    """A model from outside the warehouse, which gets the checks of a points table."""
    model = with_whole_numbers(model_from_document(document, source))
    if fault := first_fault(model):
        raise unusable(source, fault)
    return model


def model_hash(model: Model) -> str:
    """Leaves out defaults, so that a field added by a later release does not change it."""
    content = model.model_dump(mode="json", exclude_defaults=True)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
