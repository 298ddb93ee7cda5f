"""The daemon's real JACK callback and its worker threads make no allocation, lock or file call."""

import signal
import time

import numpy as np
import pytest

from support.live import bundle, message
from support.random_control import RandomControl
from support.render import RATE
from support.tones import steady, write_tone
from support.venue import ring, wait_reloaded


def start_guarded(venue, preload, *flags, **settings):
    """The daemon, and its running counts of cycles, allocations, locks and file calls."""
    file = venue.folder / "counts"
    counts = np.memmap(file, np.uint64, "w+", shape=4)
    return venue.start(*flags, environment=preload("guard", GUARD_COUNTS=file, **settings)), counts


@pytest.mark.parametrize("thread", ["callback", "worker"])
def test_the_guard_sees_each_offence(venue, preload, thread):
    daemon, counts = start_guarded(venue, preload, "--threads", 2, GUARD_PROVOKE=thread)
    daemon.play(steady(0.1))
    assert counts.all()


def test_a_busy_show_commits_none(venue, live, preload):
    write_tone(venue.folder / "tone.wav", rate=44100)
    circle = {"circle": {"radius": 1.6, "period": 1}}
    venue.scene({"id": 1, "position": [0, 2]}, {"id": 2, "file": "tone.wav", "path": circle})
    venue.scene({"id": 3, "file": "builtin:pink", "type": "plane", "direction": [1, 0]},
                {"id": 2, "file": "tone.wav", "path": circle}, name="next", transport=True)
    daemon, counts = start_guarded(venue, preload, "--state", venue.state)
    signal_in = 100 * steady()
    signal_in[1000::RATE // 4] = np.nan
    tape = daemon.tape(signal_in)

    for words in [("source/1/position", 0.3, 0.2), ("source/1/position", -40, 9),
                  ("source/1/move", 0, 3, 0, 0.2), ("source/*/doppler", 0), ("source/1/width", 0.5),
                  ("speaker/3/test", 1), ("scene/recall", "next", 0.1), ("scene/store", "copy")]:
        daemon.set("/wfs/" + words[0], *words[1:])
        tape.wait(RATE // 10)
    daemon.send_packet(bundle(message("/wfs/master/gain_db", -3), at=time.time() + 0.1))
    live.server.run("jack_transport", input="locate 9000\nplay\nquit\n")
    live.server.run("jack_bufsize", 2048)
    venue.layout(ring(24, subwoofers=[{"position": [0, 2], "channel": 30}]))
    venue.config(threads=2)
    daemon.process.send_signal(signal.SIGHUP)
    wait_reloaded(daemon)
    tape.wait(RATE // 4)
    assert np.isfinite(tape.stop()).all()
    assert daemon.stop() == 0

    assert counts[0] > 100
    assert counts[1:].tolist() == [0, 0, 0]


def test_random_control_on_two_threads_commits_none(venue, preload):
    control = RandomControl(venue, seed=2)
    daemon, counts = start_guarded(venue, preload, *control.flags)
    control.run(daemon, 14)
    assert daemon.status()["engine"]["threads"] == 2 and daemon.stop() == 0
    assert counts[0] > 100
    assert counts[1:].tolist() == [0, 0, 0]
