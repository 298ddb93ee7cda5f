"""`wfs plot` as a user meets it: the files it writes, and what it refuses."""

import struct
from xml.etree import ElementTree

import pytest

from support.programs import LAYOUTS, wfs, write_json

KINDS = ["field", "error", "seats", "response", "wavefront", "layout"]
RING = LAYOUTS / "ring56.json"


@pytest.mark.parametrize("kind", KINDS)
def test_a_layout_and_a_position_are_enough(tmp_path, kind):
    wfs("plot", kind, "--layout", RING, "--position", "0,3", "--out", tmp_path / "plot.png")
    picture = (tmp_path / "plot.png").read_bytes()
    assert picture.startswith(b"\x89PNG")
    assert min(struct.unpack(">II", picture[16:24])) > 600
    assert len(picture) > 40_000  # a sheet with only its axes and text is smaller


@pytest.mark.parametrize("kind", KINDS)
def test_svg_of_two_loudspeakers_with_markup_for_a_name(tmp_path, kind):
    layout = write_json(tmp_path / "pair.json", {
        "name": "<script>&Saal ü", "reference": [0, 0],
        "speakers": [{"position": [-1, 2]}, {"position": [1, 2]}]})
    wfs("plot", kind, "--layout", layout, "--position", "0,500", "--out", tmp_path / "plot.svg")
    tags = {element.tag.split("}")[1] for element in ElementTree.parse(tmp_path / "plot.svg").iter()}
    assert "path" in tags
    assert "script" not in tags


def test_arrows_are_drawn_on_request(tmp_path):
    def strokes(*flags):
        wfs("plot", "field", "--layout", RING, "--position", "0,3", "--out", tmp_path / "a.svg",
            *flags)
        return (tmp_path / "a.svg").read_text().count("stroke-width")
    assert strokes("--arrows") > strokes() + 50


@pytest.mark.parametrize("arguments, message", [
    ("--position 0,3", "say which plot"),
    ("feild --position 0,3", "field, error, seats, response"),
    ("field", "needs a source"),
    ("field --position 0,3 --plane 0,-1", "--position or --plane"),
    ("field --plane 0,0", "needs a direction"),
    ("field --position 0,3 widht=1", 'did you mean "width"'),
    ("field --position 0,3 width=2", "use 0 to 1"),
    ("field --position 0,3 --method vbap", '"wfs"'),
    ("field --position 0,3 --frequency 0", "20 to 16000"),
    ("field --position 0,3 --area 0,0:0,1", "too narrow"),
    ("field --position 0,3 --seats 0,0", "no use for --seats"),
    ("response --position 0,3 --seats 0,0:1", "--seats"),
    ("wavefront --position 0,3 --seats 0,0", "two ends"),
    ("layout --out plot.jpg", ".png or .svg"),
    ("layout --csv plot.png", "would overwrite"),
])
def test_bad_usage_is_named(tmp_path, arguments, message):
    done = wfs("plot", "--layout", RING, "--out", "plot.png", *arguments.split(), status=2,
               cwd=tmp_path)
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_failure_keeps_the_old_picture(tmp_path):
    out = tmp_path / "plot.png"
    out.write_text("earlier")
    done = wfs("plot", "field", "--layout", RING, "--position", "0,3", "mute=true", "--out", out,
               status=1)
    assert "silent" in done.stderr
    assert out.read_text() == "earlier"
