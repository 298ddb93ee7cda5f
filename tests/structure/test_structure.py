"""The shape of the source tree, read from the built objects: layers, circles and names."""

import json
import re
import subprocess
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest
from support.programs import BUILD, ROOT

SRC = ROOT / "src"


def allowed_layers():
    """What each folder may use, directly or not, from the table in docs/developing.md."""
    table = (ROOT / "docs/developing.md").read_text().split("| `src/` |")[1].split("\n\n")[0]
    allowed = {}
    for row in table.splitlines()[2:]:
        cells = [re.findall(r"`(\w+)`", cell) for cell in row.split("|")]
        # A row can name only rows above it, so the layers themselves make no circle.
        known = set().union(*(allowed[layer] for layer in cells[3]))
        allowed.update({layer: known | {layer} for layer in cells[1]})
    return allowed


def layer_of(file):
    return file.split("/")[0]


@pytest.fixture(scope="module")
def calls():
    """For each file of src/, the other files whose symbols it uses, each with one such symbol."""
    sources = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        source = Path(entry["file"]).resolve()
        if source.is_relative_to(SRC):
            built = Path(entry["directory"], re.search(r" -o (\S+)", entry["command"])[1])
            sources[str(built)] = str(source.relative_to(SRC))
    assert set(sources.values()) == {str(file.relative_to(SRC)) for file in SRC.rglob("*.c")}

    listing = subprocess.check_output(["nm", "-A", "-g", "-P", *sources], text=True)
    owners, used = {}, []
    for built, symbol, kind in re.findall(r"^(.*): (\S+) (\w)", listing, re.M):
        if kind == "U":
            used.append((sources[built], symbol))
        else:
            owners[symbol] = sources[built]
    graph = defaultdict(dict)
    for file, symbol in used:
        if owners.get(symbol, file) != file:
            graph[file][owners[symbol]] = symbol
    assert "engine/engine.c" in graph["api/wfs.c"]
    return graph


def test_no_files_call_each_other_in_a_circle(calls):
    try:
        TopologicalSorter(calls).prepare()
    except CycleError as error:
        files = error.args[1][::-1]
        pytest.fail("\n".join(f"{a} uses {calls[a][b]} of {b}" for a, b in zip(files, files[1:])))


def test_calls_go_only_down_the_layers(calls):
    allowed = allowed_layers()
    assert set(allowed) == {folder.name for folder in SRC.iterdir()}
    assert not [
        f"{file} uses {symbol} of {other}"
        for file, others in calls.items()
        for other, symbol in others.items()
        if layer_of(other) not in allowed[layer_of(file)]
    ]


def test_includes_go_only_down_the_layers():
    allowed = allowed_layers()
    assert not [
        f"{file.relative_to(SRC)} includes {header}"
        for file in SRC.rglob("*.[ch]")
        for header in re.findall(r'^#include "(.*)"', file.read_text(), re.M)
        if (SRC / header).exists() and layer_of(header) not in allowed[file.relative_to(SRC).parts[0]]
    ]


def test_each_type_name_has_one_meaning():
    homes = defaultdict(set)
    for file in SRC.rglob("*.[ch]"):
        for names in re.findall(r"^(?:\} (\w+);|(?:typedef )?struct (\w+) \{)", file.read_text(), re.M):
            homes["".join(names)].add(str(file.relative_to(SRC)))
    assert "Engine" in homes
    assert not {name: sorted(files) for name, files in homes.items() if len(files) > 1}
