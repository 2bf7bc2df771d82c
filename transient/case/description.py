"""The JSON Schema of a case file, generated from the model's own description of its keys."""

from typing import Any

from transient.case.case import Case
from transient.schema.keys import object_schema


def schema() -> dict[str, Any]:
    """Return the schema. It knows keys and single values; only reading a case checks how they combine."""
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "transient-arch case",
        "description": "One plane structure, with its loads and probes, in any consistent units.",
        **object_schema(Case.KEYS),
        "required": ["member"],
    }
