"""What must not change the sound, does not."""

import numpy as np
import pytest
import soundfile

from support import arrays
from support.programs import wfs, write_json
from support.render import render

WALK = [{"time": 0, "position": [1, 5]}, {"time": 0.4, "position": [-0.5, 1]}]
NOISE = np.random.default_rng(0).normal(0, 0.01, 19200)


def test_shuffling_the_list_changes_nothing(tmp_path):
    layout = arrays.pentagon().layout()
    plain = render(tmp_path, layout, {"path": WALK}, NOISE)
    order = np.random.default_rng(1).permutation(len(plain))
    layout["speakers"] = [{**layout["speakers"][i], "channel": int(i) + 1} for i in order]
    shuffled = render(tmp_path, layout, {"path": WALK}, NOISE)
    assert np.abs(shuffled - plain).max() < 1e-5 * np.abs(plain).max()


@pytest.mark.parametrize("position", [[2, 6], [0.4, 3.4], [0.5, 1.5]])
def test_a_mirrored_scene_in_a_mirrored_venue_gives_the_same_feeds(tmp_path, position):
    array = arrays.pentagon()
    mirror = np.array([-1, 1, 1])
    plain = array.response(tmp_path, position)
    mirrored = arrays.Array(array.positions * mirror).response(tmp_path, position * mirror[:2])
    assert np.abs(mirrored - plain).max() < 2e-3 * np.abs(plain).max()


@pytest.mark.parametrize("count", [16, 56, 224])
@pytest.mark.parametrize("position", [[1, 4], [0.2, 0.9]])
def test_level_does_not_depend_on_density(tmp_path, count, position):
    array = arrays.ring(count)
    error = array.octaves(array.response(tmp_path, position)) - arrays.law_db(position)
    assert abs(error.mean()) < 0.6 and np.abs(error).max() < 2.5


@pytest.mark.parametrize("rate", [44100, 96000, 192000])
def test_level_does_not_depend_on_the_sample_rate(tmp_path, rate):
    array = arrays.ring()
    usual = array.octaves(array.response(tmp_path, [1, 4]))
    other = array.octaves(array.response(tmp_path, [1, 4], rate=rate), rate=rate)
    assert np.abs(other - usual).max() < 0.2


def test_unmapped_channels_are_exactly_silent(tmp_path):
    layout = arrays.ring(12).layout()
    for index, speaker in enumerate(layout["speakers"]):
        speaker["channel"] = 3 + 2 * index
    feeds = render(tmp_path, layout, {"position": [0, 0]}, NOISE)
    assert np.flatnonzero(feeds.any(axis=1)).tolist() == list(range(2, 25, 2))


@pytest.fixture(scope="module")
def busy_render(tmp_path_factory):
    """Renders a scene that uses every stage of the engine, and loud enough to be limited."""
    folder = tmp_path_factory.mktemp("busy")
    soundfile.write(folder / "noise.wav", np.r_[NOISE, np.zeros(9001), NOISE[:999]], 48000, "FLOAT")
    soundfile.write(folder / "fir.wav", np.r_[1, 5 * NOISE[:400]], 48000, "FLOAT")
    layout = arrays.ring(80).layout()
    layout["speakers"][3] |= {"fir": "fir.wav", "delay_ms": 1.01, "eq": [{"frequency": 900, "gain_db": 4}]}
    layout["subwoofers"] = [{"position": [1, 2]}, {"position": [-1, -2]}]
    scene = {
        "sources": [
            {"file": "noise.wav", "path": WALK},
            {"file": "noise.wav", "type": "plane", "direction": [1, 1], "width": 0.3},
            {"file": "noise.wav", "position": [0, 1.5], "gain_db": 24, "near": 0.05},
            {"file": "noise.wav", "position": [0, 0.1], "gain_db": 24, "near": 0.05},
        ],
        "events": [
            {"time": 0.1003, "source": 3, "position": [-7, 2]},
            {"time": 0.15, "source": 2, "direction": [0, 1], "seconds": 0.1},
            {"time": 0.2001, "source": 1, "gain_db": -6},
            {"time": 0.3007, "master": {"gain_db": -3}},
        ],
    }
    files = ("--layout", write_json(folder / "layout.json", layout),
             "--scene", write_json(folder / "scene.json", scene), "--out", folder / "out.wav")

    def run(*flags):
        wfs("render", *files, "--seconds", 0.7, *flags)
        return soundfile.read(folder / "out.wav", dtype="float32")[0]

    usual = run()
    assert np.abs(usual).max() > 0.85
    return run, usual


@pytest.mark.parametrize("flags", [
    (), ("--block", 1), ("--block", 16), ("--block", 37), ("--block", 64), ("--block", 1000),
    ("--block", 8192), ("--threads", 2), ("--threads", 5, "--block", 48),
], ids=str)
def test_a_render_is_the_same_bit_for_bit(busy_render, flags):
    run, usual = busy_render
    assert np.array_equal(run(*flags), usual)


@pytest.mark.parametrize("first, last", [(1, 4), (5, 70), (71, 82)])
def test_a_share_of_the_channels_is_the_same_bit_for_bit(busy_render, first, last):
    run, usual = busy_render
    assert np.array_equal(run("--channels", f"{first}-{last}"), usual[:, first - 1:last])
