"""Recalls, events and timed commands, as they are heard: in order, and on their samples."""

import time

import numpy as np
import pytest
import soundfile

from support.live import bundle, message, wait_for
from support.render import RATE
from support.tones import HZ, lag, level, loudest, steady, write_tone
from support.venue import FRONT, LEFT, offline, stalled, transport

TONE = {"id": 1, "file": "tone.wav", "loop": True, "position": [0, 2]}


@pytest.mark.parametrize("quiet", [{"mute": True}, {"gain_db": -40}])
def test_a_recalled_file_is_never_above_its_level(venue, quiet):
    write_tone(venue.folder / "tone.wav")
    venue.scene({**TONE, **quiet}, name="quiet")
    venue.scene({**TONE, **quiet, "id": 2}, name="unused")
    limit = 1.1 * np.abs(offline(venue, 0.3, {**TONE, **quiet})).max()
    daemon = venue.start()
    tape = daemon.tape(frames=30 * RATE)
    daemon.set("/wfs/scene/recall", "quiet")
    wait_for(lambda: daemon.ask("/wfs/source/1/time")[0] > 0.2, "the file")
    daemon.send_packet(bundle(message("/wfs/scene/recall", "unused", 0.1), at=time.time() + 0.3))
    wait_for(lambda: daemon.ask("/wfs/source/2/time")[0] > 0.2, "the second file")
    heard = tape.stop()
    assert limit / 2 <= np.abs(heard).max() <= limit


def test_a_mute_beats_a_timed_unmute_that_a_stall_has_made_late(venue):
    daemon = venue.start()
    daemon.set("/wfs/source/1/mute", 1)
    due = time.time() + 0.4
    daemon.send_packet(bundle(message("/wfs/source/1/mute", 0), at=due))
    time.sleep(max(due - 0.04 - time.time(), 0))
    with stalled(daemon.server):
        time.sleep(0.08)
        assert daemon.ask("/wfs/source/1/mute") == [0]
        daemon.set("/wfs/source/1/mute", 1)
    assert not daemon.play(steady(0.7))[:, -RATE // 4:].any()
    assert daemon.ask("/wfs/source/1/mute") == [1]


@pytest.mark.parametrize("timed", [False, True])
def test_32_resampled_files_keep_time_with_paths_and_events(venue, timed):
    rng = np.random.default_rng(1)
    sources = [{"id": number, "file": f"{number}.wav", "position": [0, 2]} for number in range(1, 33)]
    for source in sources:
        noise = rng.uniform(-0.01, 0.01, 44100 * (15 if source["id"] == 1 else 11) // 10)
        soundfile.write(venue.folder / source["file"], noise, 44100)
    sources[0] = {"id": 1, "file": "1.wav", "path": {"circle": {"radius": 3, "period": 1.25}}}
    events = [{"time": 1, "source": number, "mute": True} for number in range(2, 33)]
    venue.scene(*sources, events=events, name="piece")
    venue.scene()
    venue.config(sources=32)
    expected = offline(venue, 1.4, *sources, events=events)[:1]

    daemon = venue.start()
    tape = daemon.tape(frames=60 * RATE, channels=[FRONT])
    daemon.send_packet(bundle(message("/wfs/scene/recall", "piece"),
                              at=time.time() + 0.7 if timed else None))
    wait_for(lambda: daemon.ask("/wfs/source/2/mute") == [1], "the event")
    tape.wait(RATE // 2)
    heard = tape.stop()
    heard = heard[:, lag(heard, expected):][:, :expected.shape[1]]

    def likeness(first, last):
        return np.corrcoef(*(feed[0, int(first * RATE):int(last * RATE)] for feed in (heard, expected)))[0, 1]
    # One frame's lag would spoil it for noise. A busy machine may leave gaps in some files.
    assert likeness(0.9, 1) > 0.7
    assert likeness(1.06, 1.1) > 0.7, "the event"
    assert likeness(1.15, 1.4) > 0.9, "the path"


def test_events_follow_the_transport(venue):
    venue.scene({"id": 1, "position": [0, 2]}, transport=True, events=[
        {"time": 0.1, "source": 1, "gain_db": -20}, {"time": 600, "source": 1, "position": [-2, 0]},
        {"time": 700, "source": 1, "gain_db": -40, "seconds": 100}])
    daemon = venue.start()

    def heard():
        return daemon.play(steady(0.4))[:, -RATE // 10:]

    def locate(seconds, position):
        transport(daemon, f"locate {seconds * RATE}")
        wait_for(lambda: daemon.ask("/wfs/source/1/position") == position, "the locate")

    full = level(heard(), HZ)
    assert daemon.ask("/wfs/source/1/gain_db") == [0]
    locate(750, [-2, 0, 0])
    feeds = heard()
    assert loudest(feeds) == LEFT
    # A fade is a straight line in amplitude.
    assert level(feeds, HZ) / full == pytest.approx((0.1 + 0.01) / 2, rel=0.02)
    locate(0, [0, 2, 0])
    assert level(heard(), HZ) == pytest.approx(full, rel=0.01)
    transport(daemon, "play")
    wait_for(lambda: daemon.ask("/wfs/source/1/gain_db") == [-20], "the event")
    assert level(heard(), HZ) == pytest.approx(full / 10, rel=0.01)
