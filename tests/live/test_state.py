"""--state, and the ways in which the daemon ends."""

import json
import resource
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

from support.live import wait_for
from support.render import RATE, tone
from support.tones import CLEAN, click, envelope, loudest, pitch, steady
from support.venue import LEFT, hear


def saved(venue):
    return json.loads(venue.state.read_text()) if venue.state.exists() else {}


def wait_saved(venue, gain_db):
    wait_for(lambda: saved(venue).get("master", {}).get("gain_db") == gain_db, "the state file")


def test_sigterm_fades_out_saves_and_exits_well(venue):
    daemon = venue.start("--state", venue.state)
    tape = daemon.tape(steady())
    tape.wait(RATE // 2)
    daemon.set("/wfs/source/2/gain_db", -7)
    assert daemon.stop() == 0
    tape.wait(RATE // 10)
    feeds = tape.stop()[:, RATE // 4:]

    assert click(feeds) < CLEAN
    assert envelope(feeds)[0] > 0 and not feeds[:, -RATE // 20:].any()
    assert saved(venue)["version"] == 1
    assert daemon.start().ask("/wfs/source/2/gain_db") == [-7]


def test_the_show_comes_back_after_kill_9(venue):
    name = 'A "voice" \\ </script> é'
    daemon = venue.start("--state", venue.state)
    daemon.set("/wfs/source/1/position", -2, 0)
    daemon.set("/wfs/source/1/name", name)
    daemon.set("/wfs/speaker/2/mute", 1)
    daemon.set("/wfs/master/gain_db", -6)
    changed = time.monotonic()
    wait_saved(venue, -6)
    print("saved after", time.monotonic() - changed)
    before = daemon.play(steady(0.5))[:, -RATE // 10:]

    daemon.kill()
    daemon.start()
    assert daemon.ask("/wfs/source/1/name") == [name]
    after = daemon.play(steady(0.5))[:, -RATE // 10:]
    assert loudest(after) == LEFT and not after[1].any()
    np.testing.assert_allclose(after, before, atol=1e-4)


def test_the_cue_and_a_glide_carry_on_after_kill_9(venue):
    venue.scene({"id": 1, "position": [-50, 2]}, name="act 2")
    daemon = venue.start("--state", venue.state)
    daemon.set("/wfs/scene/recall", "act 2")
    daemon.set("/wfs/source/1/move", 50, 2, 0, 1000)
    daemon.set("/wfs/master/gain_db", -60, 1000)
    wait_saved(venue, -60)
    daemon.kill()

    daemon.start()
    assert daemon.ask("/wfs/scene/recall") == ["act 2"]
    assert daemon.ask("/wfs/source/1/position") == [50, 2, 0]
    feeds = daemon.play(steady(0.5))
    first = daemon.ask("/wfs/source/1/current")[0]
    assert first < -45 and loudest(feeds) == LEFT and np.abs(feeds).max() > 1e-4
    wait_for(lambda: daemon.ask("/wfs/source/1/current")[0] > first, "the glide")


def bytes_written(daemon):
    return int(Path(f"/proc/{daemon.process.pid}/io").read_text().split()[3])


def test_a_large_scene_is_saved_once_and_comes_back(venue):
    points = [{"time": n / 8, "position": [n % 1000 / 100, 2]} for n in range(330000)]
    events = [{"time": 1000 + n, "source": 2, "gain_db": -n / 100} for n in range(1000)]
    scene = venue.folder / "scene.json"
    scene.write_text(json.dumps({"sources": [{"id": 1, "path": points}, {"id": 2}], "events": events}))
    assert scene.stat().st_size > 13.5e6
    daemon = venue.start("--state", venue.state)
    wait_saved(venue, 0)

    before, started = bytes_written(daemon), time.monotonic()
    for gain_db in (-1, -2, -3):
        daemon.set("/wfs/master/gain_db", gain_db)
        wait_saved(venue, gain_db)
    daemon.record(1, channels=[1])
    rate = (bytes_written(daemon) - before) / (time.monotonic() - started)
    print("bytes a second", rate)
    assert 0 < rate < 5000

    daemon.kill()
    venue.scene()
    x = daemon.start().ask("/wfs/source/1/position")[0]
    assert x > 0.05 and daemon.ask("/wfs/master/gain_db") == [-3]
    wait_for(lambda: daemon.ask("/wfs/source/1/position")[0] > x, "the path")


def test_a_file_resumes_where_it_was(venue):
    soundfile.write(venue.folder / "piece.wav", np.r_[tone(300, 60), tone(700, 60)], RATE)
    venue.scene({"id": 1, "file": "piece.wav", "position": [0, 2]})
    daemon = venue.start("--state", venue.state)
    wait_for(lambda: saved(venue).get("seconds", 0) > 0.5, "the scene's time in the state")
    daemon.kill()
    venue.state.write_text(json.dumps({**saved(venue), "seconds": 70}))
    assert pitch(hear(daemon.start(), np.any)) == pytest.approx(700, abs=4)


@pytest.mark.parametrize("text, cause", [
    ('{"version": 1, "scene": {"sour', "state.json:1"),
    ("\0" * 64, "state.json"),
    ("", "state.json"),
    ('{"version": 2, "scene": {}}', "version"),
])
def test_a_damaged_state_is_set_aside_and_reported(venue, text, cause):
    earlier = venue.folder / "state.json.damaged"
    earlier.write_text("from last year")
    venue.state.write_text(text)
    daemon = venue.start("--state", venue.state, state="waiting")

    assert (venue.folder / "state.json.damaged-2").read_text() == text
    assert earlier.read_text() == "from last year"
    assert "set aside" in daemon.status()["last_error"] and cause in daemon.log()
    assert daemon.ask("/wfs/source/1/position") == [0, 2, 0]
    wait_saved(venue, 0)


def test_a_full_disk_keeps_the_last_good_state(venue):
    daemon = venue.start("--state", venue.state)
    for source in range(1, 5):
        daemon.set(f"/wfs/source/{source}/name", "\N{musical symbol g clef}" * 128)
    daemon.set("/wfs/master/gain_db", -1)
    wait_saved(venue, -1)
    good = venue.state.read_bytes()

    # Writes now fail part of the way, as on a full disk. The shorter log still fits.
    most = resource.RLIM_INFINITY
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (2000, most))
    daemon.set("/wfs/master/gain_db", -2)
    daemon.wait_log("cannot save the state")
    assert daemon.play(steady(1)).any()
    assert venue.state.read_bytes() == good
    assert daemon.log().count("cannot save the state") == 1

    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (most, most))
    wait_saved(venue, -2)
    assert daemon.stop() == 0
    assert [path.name for path in venue.folder.glob("*state*")] == ["state.json"]
