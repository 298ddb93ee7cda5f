"""Helpers for the tests of files and of `wfs check`."""

import json

from support.programs import ROOT, wfs

SEEDS = ROOT / "tests" / "fuzz" / "seeds"
RING = {"speakers": [{"ring": {"radius": 1.5, "count": 16}}]}


def save(folder, kind, content):
    """Writes bytes, text or a JSON value as KIND.json."""
    if not isinstance(content, (bytes, str)):
        content = json.dumps(content, indent=1)
    path = folder / f"{kind}.json"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def check(folder, kind, content):
    """The report on a layout or scene that is accepted."""
    return json.loads(wfs("check", "--json", f"--{kind}", save(folder, kind, content)).stdout)


def refusal(folder, kind, content):
    """The one line that refuses a layout or scene, from the file's name on."""
    message = wfs("check", f"--{kind}", save(folder, kind, content), status=2).stderr
    assert message.count("\n") == 1
    return message.removeprefix(f"wfs: {folder}/").rstrip()


def drive(layout_file, position="0,5"):
    return json.loads(wfs("drive", "--json", "--layout", layout_file, "--position", position).stdout)
