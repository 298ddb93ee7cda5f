"""Finds and runs the built programs. WFS_BUILD names another build folder."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("WFS_BUILD", "build")
WFS = BUILD / "wfs"
WFSD = BUILD / "wfsd"
LAYOUTS = ROOT / "configs" / "layouts"


def wfs(*arguments, status=0, **options):
    """Runs `wfs`, and asserts its exit status."""
    done = subprocess.run([WFS, *map(str, arguments)], capture_output=True, text=True,
                          timeout=300, **options)
    assert done.returncode == status, done.stderr
    return done


def write_json(path, value):
    path.write_text(json.dumps(value, indent=1))
    return path
