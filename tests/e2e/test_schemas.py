"""The shipped files against the shipped JSON Schemas, by a validator that is not ours."""

import json

import jsonschema
import pytest

from conftest import SOURCE

KINDS = {"panel": "sequences/*/panel.json", "fixture": "fixtures/*.json",
         "profile": "fixtures/instruments/*.json"}


def validator(kind):
    schema = json.loads((SOURCE / f"schemas/{kind}.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("kind", KINDS)
def test_shipped_files_are_valid(kind):
    paths = list(SOURCE.glob(KINDS[kind]))
    assert len(paths) >= 3
    for path in paths:
        validator(kind).validate(json.loads(path.read_text()))


def test_the_examples_are_valid():
    fixtures = [*SOURCE.glob("examples/*.json"), *SOURCE.glob("tests/support/fixtures/*.json")]
    assert len(fixtures) >= 5
    for path in fixtures:
        validator("fixture").validate(json.loads(path.read_text()))
    panels = list(SOURCE.glob("examples/*/panel.json"))
    assert len(panels) >= 7
    for path in panels:
        validator("panel").validate(json.loads(path.read_text()))


@pytest.mark.parametrize("kind, path, right, wrong", [
    ("panel", "sequences/mi1500ht/panel.json", '"typ": "3.3V"', '"typ": "3.3"'),
    ("panel", "sequences/mi1500ht/panel.json", '"max_drift"', '"max_drfit"'),
    ("panel", "sequences/mi1500ht/panel.json", ', "source": "Interface Description"', ""),
    ("fixture", "fixtures/rack.json", '"gate_limit"', '"limit"'),
    ("fixture", "fixtures/rack.json", '"psu1.3"', '"psu1"'),
    ("profile", "fixtures/instruments/dp832.json", '"switch_time"', '"switching"'),
])
def test_a_slip_is_caught(kind, path, right, wrong):
    text = (SOURCE / path).read_text()
    assert right in text
    assert not validator(kind).is_valid(json.loads(text.replace(right, wrong, 1)))
