"""What `wfs check` says of rooms, beds and heights."""

import json
import wave

import pytest

from support.formats import RING, check, save
from support.programs import wfs


def warnings(folder, scene):
    return json.loads(wfs("check", "--json", "--layout", save(folder, "layout", RING),
                          "--scene", save(folder, "scene", scene)).stdout)["warnings"]


def about(found, words):
    return [line for line in found if words in line]


@pytest.mark.parametrize("room, source, words", [
    ({"size": [2, 10, 4]}, {"position": [0, 4]}, "up to 0.50 m inside the array"),
    ({"size": [10, 10, 4], "center": [0, -2]}, {"position": [0, 4]}, "stands 1.00 m outside"),
    ({"size": [10, 10, 4]}, {"path": {"circle": {"radius": 7, "period": 9}}}, "goes 2.00 m outside"),
])
def test_walls_in_the_way(tmp_path, room, source, words):
    assert about(warnings(tmp_path, {"room": room, "sources": [source]}), words)
    roomy = {"room": {"size": [20, 20, 4]}, "sources": [source]}
    assert not about(warnings(tmp_path, roomy), "side the")


@pytest.mark.parametrize("channels", [2, 6, 8])
def test_a_bed_needs_a_file_of_its_format(tmp_path, channels):
    with wave.open(str(tmp_path / "film.wav"), "wb") as file:
        file.setparams((channels, 2, 48000, 0, "NONE", ""))
        file.writeframes(bytes(200 * channels))
    found = check(tmp_path, "scene", {"beds": [{"format": "5.1", "file": "film.wav"}]})["warnings"]
    assert len(found) == len(about(found, f"film.wav has {channels};")) == (channels != 6)


def test_a_center_channel_needs_a_direction_and_an_lfe_nothing(tmp_path):
    sources = [{"type": kind, "file": "builtin:pink"} for kind in ("center", "lfe")]
    [line] = check(tmp_path, "scene", {"sources": sources})["warnings"]
    assert "center channel with no" in line


def test_uneven_heights_need_an_ear_height(tmp_path):
    corners = [[-3, 3, 2], [0, 4, 2], [3, 3, 2], [3, -3, 3.5], [0, -4, 3.5], [-3, -3, 3.5]]
    layout = {"speakers": [{"position": place} for place in corners]}
    assert about(check(tmp_path, "layout", layout)["warnings"], "ear height")
    layout["reference"] = [0, 0, 1.2]
    assert not about(check(tmp_path, "layout", layout)["warnings"], "ear height")
