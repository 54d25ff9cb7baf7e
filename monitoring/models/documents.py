"""Models as versioned JSON."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, GetPydanticSchema, TypeAdapter, ValidationError

from monitoring.errors import InputError
from monitoring.files import require_file
from monitoring.models.boosted_trees import BoostedTrees
from monitoring.models.external import PdColumn, ScoreColumn, Unfitted
from monitoring.models.loan_trees import TwoStage
from monitoring.models.model import Model
from monitoring.models.scorecard.model import Scorecard
from monitoring.results import Document

MODEL_FORMAT = 1

_ANY_KIND = Annotated[
    Scorecard | BoostedTrees | TwoStage | ScoreColumn | PdColumn | Unfitted, Field(discriminator="kind")
]
# A model as a field of a stored document, where "kind" says which class reads it.
StoredModel = Annotated[Model, GetPydanticSchema(lambda _, handler: handler.generate_schema(_ANY_KIND))]


def model_document(
    model: Model, statistics: Document | None = None, reasons: Mapping[str, str] | None = None
) -> Document:
    """The wording of `reasons` is kept beside the model, so that rewording does not make it another."""
    document = {"format": MODEL_FORMAT, "model": model.model_dump(mode="json"), "statistics": statistics}
    return document | ({"reasons": dict(reasons)} if reasons else {})


def model_from_document(document: Any, source: str) -> Model:
    if (
        not isinstance(document, dict)
        or not isinstance(document.get("format"), int)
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
        raise InputError(f"{source} is not a usable model: {place}: {fault['msg']}.") from None


def read_model(path: Path) -> Model:
    try:
        return model_from_document(json.loads(require_file(path).read_bytes()), path.name)
    except ValueError as error:
        raise InputError(f"{path.name} is not valid JSON: {error}.") from None


def model_hash(model: Model) -> str:
    """Leaves out defaults, so that a field added by a later release does not change it."""
    content = model.model_dump(mode="json", exclude_defaults=True)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
