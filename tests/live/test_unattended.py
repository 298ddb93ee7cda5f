"""What the system service asks of the daemon: true reports, and a start with a bad file."""

import signal
import socket

import numpy as np
import pytest
import soundfile

from support.live import free_port, wait_for
from support.programs import write_json
from support.render import RATE
from support.tones import steady
from support.venue import ring, wait_reloaded


@pytest.fixture
def service(venue):
    """The environment that wfsd.service gives."""
    (venue.folder / "notes").mkdir()
    return {"WFSD_NOTES": str(venue.folder / "notes"),
            "WFSD_LAST_GOOD": str(venue.folder / "last-good")}


def reload(daemon):
    """Returns why it was refused, or nothing."""
    note = daemon.folder / "notes/reload"
    note.unlink(missing_ok=True)
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(note.exists, "the answer to a reload")
    return note.read_text()


def test_a_reload_is_answered_and_a_refusal_stands_until_one_succeeds(venue, service):
    daemon = venue.start(environment=service)
    venue.layout({"speakers": [{"positon": [0, 1]}]})
    assert 'did you mean "position"' in reload(daemon)
    venue.layout(ring(12))
    venue.scene({"id": 5})
    assert "has source 5" in reload(daemon)
    venue.scene({"id": 1})
    with socket.create_server(("127.0.0.1", 0)) as taken:
        venue.config(osc={"tcp": taken.getsockname()[1]})
        assert str(taken.getsockname()[1]) in reload(daemon)
    assert "reload refused" in daemon.status()["last_error"]

    venue.config()
    assert reload(daemon) == ""
    status = daemon.status()
    assert status["engine"]["channels"] == 12 and status["last_error"] == ""


@pytest.mark.parametrize("name", ["config.json", "layout.json", "scene.json", "filter.wav"])
def test_a_start_with_a_bad_file_plays_the_last_good_ones(venue, service, name):
    soundfile.write(venue.folder / "filter.wav", [0.25, 0], RATE, subtype="FLOAT")
    layout = ring()
    layout["speakers"][0]["fir"] = "filter.wav"
    venue.layout(layout)
    daemon = venue.start(environment=service)
    before = np.abs(daemon.play(steady(0.3))).max(axis=1)
    assert daemon.stop() == 0

    good = (venue.folder / name).read_bytes()
    (venue.folder / name).write_text('{"oops')
    status = daemon.start().status()
    assert status["last_good_files"] and name in status["last_error"]
    assert "playing the last good files" in daemon.log()
    assert np.abs(daemon.play(steady(0.3))).max(axis=1) == pytest.approx(before, rel=0.05)

    (venue.folder / name).write_bytes(good)
    assert reload(daemon) == ""
    status = daemon.status()
    assert not status["last_good_files"] and status["last_error"] == ""


def test_a_bad_file_that_the_first_scene_names_does_not_stop_the_start(venue, service):
    soundfile.write(venue.folder / "bed.wav", np.zeros((100, 3)), RATE)
    write_json(venue.folder / "bed.json", ring(3))
    write_json(venue.folder / "scene.json", {"beds": [{"layout": "bed.json", "file": "bed.wav"}]})
    daemon = venue.start(environment=service)
    daemon.stop()
    (venue.folder / "bed.json").unlink()
    assert "bed.json" in daemon.start().status()["last_error"]


def test_files_that_are_valid_but_cannot_play_are_not_the_last_good(venue, service, live):
    live.jack(ports=64)
    daemon = venue.start(environment=service)
    venue.layout(ring(12))
    assert reload(daemon) == ""
    daemon.stop()

    with socket.create_server(("127.0.0.1", 0)) as taken:
        venue.config(osc={"tcp": taken.getsockname()[1]})
        assert str(taken.getsockname()[1]) in daemon.start().status()["last_error"]
        daemon.stop()

    venue.config(osc={"tcp": free_port(socket.SOCK_STREAM)})
    venue.layout(ring(100, radius=3))
    daemon.start()
    status = wait_reloaded(daemon)
    assert status["engine"]["channels"] == 12 and "--port-max" in status["last_error"]


def test_the_status_names_why_there_is_no_jack_until_there_is(venue, service, live):
    daemon = venue.start(state="waiting", environment=service)
    assert "no JACK server is running" in daemon.status()["last_error"]
    (venue.folder / "notes/jack").write_text("the interface is not there")
    daemon.wait_status(lambda status: status["last_error"] == "the interface is not there")
    live.jack()
    assert daemon.wait_status(lambda status: status["state"] == "running")["last_error"] == ""

    twin = venue.start("--name", daemon.name, state="waiting")
    assert "give another --name" in twin.status()["last_error"]
