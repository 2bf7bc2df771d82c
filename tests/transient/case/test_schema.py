"""The JSON Schema, and the reference and published cases against both it and the reader."""

import json
import tomllib

import jsonschema
import pytest

from tests.support.model_cases import CASES
from transient.case import Case, schema

ROOT = CASES.parents[1]
PUBLISHED = [*ROOT.glob("validation/**/*.jsonl")] or [*ROOT.parent.glob("shared/published/*.jsonl")]
VALIDATOR = jsonschema.Draft7Validator(schema())
STEP = (CASES / "parabolic-step.toml").read_text()


def check(data):
    case = Case.from_dict(data)
    written = json.loads(json.dumps(case.to_dict()))
    VALIDATOR.validate(data)
    VALIDATOR.validate(written)
    assert case.warnings == () and Case.from_dict(written) == case


@pytest.mark.parametrize("path", sorted(CASES.glob("*.toml")), ids=lambda path: path.stem)
def test_reference_cases(path):
    check(tomllib.loads(path.read_text()))


@pytest.mark.skipif(not PUBLISHED, reason="the published tables are not here")
def test_published_cases():
    lines = [line for path in PUBLISHED for line in path.read_text().splitlines()]
    assert len(lines) >= 128
    for line in lines:
        check(json.loads(line)["case"])


def test_the_schema_is_valid_and_describes_every_key():
    jsonschema.Draft7Validator.check_schema(json.loads(json.dumps(schema())))

    def keys(node):
        if isinstance(node, dict):
            if node.get("additionalProperties") is False:
                yield from node["properties"].items()
            node = list(node.values())
        for item in node if isinstance(node, list) else ():
            yield from keys(item)

    found = list(keys(schema()))
    assert {"from", "cut", "E_instant", "period", "stations", "xi"} <= {name for name, _ in found}
    assert all(value["description"] for _, value in found)


@pytest.mark.parametrize(
    "old, new, valid",
    [
        ('"pinned"', '"Pinned"', True),
        ('{ type = "step" }', '"step"', True),
        ('"pinned"', '"glued"', False),
        ("rise", "rize", False),
        ("nu = 0.3", "nu = 30", False),
        ('"step"', '"pulse"', False),
        ('"parabola"', '"ellipse"', False),
    ],
)
def test_the_schema_agrees_with_the_reader(old, new, valid):
    assert VALIDATOR.is_valid(tomllib.loads(STEP.replace(old, new))) == valid
