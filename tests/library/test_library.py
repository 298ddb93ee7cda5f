"""libwfs, as a program outside the project sees it."""

import re
import subprocess

import numpy as np

from support.programs import BUILD, LAYOUTS, ROOT
from support.render import impulse, render


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout


def test_it_exports_the_header_and_nothing_else():
    declared = re.findall(r"^WFS_API .*?(wfs_\w+)\(", (ROOT / "include/wfs/wfs.h").read_text(), re.M)
    exported = output_of("nm", "-D", "--defined-only", "-j", BUILD / "libwfs.so").split()
    assert sorted(name for name in exported if not name.startswith("__")) == sorted(declared)


def test_the_example_gives_what_wfs_render_does(tmp_path):
    layout = LAYOUTS / "ring56.json"
    peaks = np.loadtxt(output_of(BUILD / "library_example", layout, "1", "4").splitlines())
    feeds = render(tmp_path, layout, {"position": [1, 4]}, impulse(amplitude=0.1))
    frames = np.abs(feeds).argmax(axis=1)
    assert peaks[:, 1].any() and np.array_equal(peaks[:, 2], frames)
    np.testing.assert_allclose(peaks[:, 1], feeds[np.arange(56), frames], rtol=1e-4)
