"""`wfs check`, `wfs drive`, scenes' errors and the command line."""

import json

import numpy as np
import pytest

from support.formats import RING, check, drive, refusal, save
from support.programs import LAYOUTS, wfs

RING56 = LAYOUTS / "ring56.json"


def at(time, x):
    return {"time": time, "position": [x, 4]}


@pytest.mark.parametrize("scene, expected", [
    (RING, "is it the layout?"),
    ({"sources": [{"id": 257}]}, "limit of 256 sources"),
    ({"sources": [{}] * 257}, "limit of 256 sources"),
    ({"sources": [{"id": 2}, {"id": 2}]}, "source 2 is already on line 3"),
    ({"sources": [{"type": "plain"}]}, 'did you mean "plane"?'),
    ({"sources": [{"file": "builtin:ping"}]}, 'use "pink"'),
    ({"sources": [{"file": "builtin:sine:0"}]}, "a frequency in Hz"),
    ({"sources": [{"path": [at(2, 0), at(1, 0)]}]}, "path[1].time: earlier"),
    ({"sources": [{"path": []}]}, "no points"),
    ({"sources": [{"path": {"circle": {"radius": 1, "period": 0}}}]}, "period: too short"),
    ({"events": [{"time": 1, "source": 1}]}, "changes nothing"),
    ({"events": [{"time": 1, "gain_db": 1}]}, "source: missing"),
])
def test_scene_refusals(tmp_path, scene, expected):
    assert expected in refusal(tmp_path, "scene", scene)


@pytest.mark.parametrize("scene, expected", [
    ({"sources": [{"position": [0, 4], "file": "none.wav"}]}, "none.wav: cannot open it"),
    ({"sources": [{"file": "builtin:pink"}]}, "no place"),
    ({"sources": [{"type": "plane"}]}, 'no "direction"'),
    ({"sources": [{"path": [at(0, 0), at(0.01, 9)]}]}, "faster than sound"),
    ({"events": [{"time": 1, "source": 3, "mute": True}]}, "source 3"),
])
def test_scene_warnings(tmp_path, scene, expected):
    [warning] = check(tmp_path, "scene", scene)["warnings"]
    assert expected in warning


def test_check_follows_the_config_and_reports_every_file(tmp_path):
    save(tmp_path, "layout", RING)
    save(tmp_path, "scene", {"sources": [{"id": 0}]})
    config = save(tmp_path, "config", {"layout": "layout.json", "scene": "scene.json"})
    report = json.loads(wfs("check", "--json", "--config", config, status=2).stdout)
    assert (report["ok"], report["layout"]["speakers"], len(report["errors"])) == (False, 16, 1)
    text = wfs("check", "--config", config, "--layout", RING56, status=2).stdout
    assert "Loudspeakers  56" in text and "above 1020 Hz" in text


@pytest.mark.parametrize("position, kind, sign", [((1, 4), "behind", 1), ((0, 0.7), "focused", -1)])
def test_drive_delays_follow_the_distance(position, kind, sign):
    words = "{},{}".format(*position)
    result = drive(RING56, words)
    active = [speaker for speaker in result["speakers"] if speaker["gain"]]
    assert result["kind"] == kind and 10 < len(active) < 40
    flight = [np.hypot(*np.subtract(s["position"][:2], position)) / 0.343 for s in active]
    assert np.ptp([s["delay_ms"] - sign * ms for s, ms in zip(active, flight)]) < 0.01
    table = wfs("drive", "--layout", RING56, "--position", words).stdout.splitlines()[3:]
    assert [float(row.split()[5]) for row in table] == pytest.approx(
        [speaker["gain"] for speaker in result["speakers"]], abs=1e-6)


@pytest.mark.parametrize("words, expected", [
    ("check", "needs --config"),
    ("import", "needs a file"),
    ("check --layuot a", "did you mean --layout?"),
    ("check --layout", "needs a value"),
    ("check a.json", 'unexpected "a.json"'),
    ("drive --layout a", "needs --position"),
    ("drive --layout a --position 1", "X,Y"),
    ("drive --layout a --position=nan,1", "X,Y"),
    ("render --channels 9-2", "not a range"),
    ("render --rate 8000", "from 44100 to 192000"),
    ("render --threads 1.5", "whole number"),
])
def test_bad_usage(words, expected):
    done = wfs(*words.split(), status=2)
    assert expected in done.stderr and not done.stdout


@pytest.mark.parametrize("command", ["render", "check", "drive", "import"])
def test_help(command):
    assert wfs(command, "--help").stdout.startswith(f"Usage: wfs {command} ")
