"""The schemas say what the readers do, and the shipped files and the manual's examples obey both."""

import copy
import json
import re
import subprocess

import jsonschema
import pytest

from support.formats import SEEDS, save
from support.programs import LAYOUTS, ROOT, WFS, wfs

SHIPPED = [("layout", path) for path in sorted(LAYOUTS.glob("*.json"))] + [
    ("scene", path) for path in sorted((ROOT / "scenes").glob("*.json"))]


def schema_of(kind):
    return json.loads((ROOT / "schemas" / f"{kind}.schema.json").read_text())


def strict(text):
    text = re.sub(r"//.*|/\*.*?\*/|\+(?=\d)", "", text)
    return json.loads(re.sub(r",(?=\s*[]}])", "", text))


@pytest.mark.parametrize("kind, path", SHIPPED, ids=lambda value: getattr(value, "name", value))
def test_shipped_files_are_valid_and_draw_no_warning(kind, path):
    jsonschema.validate(json.loads(path.read_text()), schema_of(kind))
    assert json.loads(wfs("check", "--json", f"--{kind}", path).stdout)["warnings"] == []


@pytest.mark.parametrize("kind", ["layout", "scene"])
def test_the_manual_has_every_key_and_working_examples(tmp_path, kind):
    manual = (ROOT / "docs" / f"{kind}s.md").read_text()
    keys = {key for rule in objects_in(schema_of(kind)) for key in rule["properties"]}
    assert [key for key in keys if f"`{key}`" not in manual] == []
    examples = re.findall(r"```json\n(.*?)```", manual, re.S)
    assert examples
    for example in examples:
        jsonschema.validate(strict(example), schema_of(kind))
        wfs("check", f"--{kind}", save(tmp_path, kind, example))


def objects_in(rule):
    if isinstance(rule, dict) and "properties" in rule:
        yield rule
    for child in rule.values() if isinstance(rule, dict) else rule if isinstance(rule, list) else ():
        yield from objects_in(child)


def resolve(schema, rule, value):
    if "$ref" in rule:
        return resolve(schema, schema["$defs"][rule["$ref"].split("/")[-1]], value)
    if "oneOf" in rule and "type" not in rule:
        return resolve(schema, rule["oneOf"][isinstance(value, dict)], value)
    return rule


def places(schema, rule, value, route=()):
    """Each value of a document with its rule, and each key that the document could have."""
    rule = resolve(schema, rule, value)
    yield route, rule, value
    if isinstance(value, dict):
        for key, child in rule["properties"].items():
            yield from places(schema, child, value.get(key), route + (key,))
    elif isinstance(value, list):
        for index, child in enumerate(value):
            yield from places(schema, rule["items"], child, route + (index,))


def complaint(folder, kind, document, route, value):
    """What the reader says once `value` stands at `route`; None removes the key."""
    document = parent = copy.deepcopy(document)
    for step in route[:-1]:
        parent = parent[step]
    if value is None:
        del parent[route[-1]]
    else:
        parent[route[-1]] = value
    done = subprocess.run([WFS, "check", "--json", f"--{kind}", save(folder, kind, document)],
                          capture_output=True, text=True, timeout=60, check=False)
    return " ".join(json.loads(done.stdout)["errors"])


def offered(message):
    return set(re.findall(r'"([^"]+)"', message.partition("; use ")[2]))


def compare(ask, route, rule, value):
    if isinstance(value, dict):
        # An event takes either "source" or "master", so no one message lists both.
        assert offered(ask(route + ("qqqqqqqq",), 1)) | {"master"} == {*rule["properties"], "master"}
        for key in rule.get("required", ()):
            assert f"{key}: missing" in ask(route + (key,), None)
    elif "enum" in rule:
        assert offered(ask(route, "qqqqqqqq")) == set(rule["enum"])
    elif "minimum" in rule:
        for limit, step in (rule["minimum"], -1), (rule["maximum"], 1):
            assert "out of range" not in ask(route, limit), route
            assert ask(route, limit + step * (1 if rule["type"] == "integer" else 0.001)), route


@pytest.mark.parametrize("kind", ["layout", "scene"])
def test_keys_choices_and_ranges_match_the_reader(tmp_path, kind):
    schema = schema_of(kind)
    seen = set()
    for path in sorted((SEEDS / kind).glob("*.json")):
        document = strict(path.read_text())
        jsonschema.validate(document, schema)
        for route, rule, value in places(schema, schema, document):
            if id(rule) not in seen and (value is not None or "properties" not in rule):
                seen.add(id(rule))
                compare(lambda *edit: complaint(tmp_path, kind, document, *edit), route, rule, value)
    assert all(id(rule) in seen for rule in objects_in(schema)), "add the new object to a seed"
