"""Sources that play sound files: faults, cues and JACK transport."""

import numpy as np
import pytest
import soundfile

from support.render import RATE, tone
from support.tones import (CLEAN, HZ, assert_unbroken, click, envelope, level, loudest, pitch,
                           steady, write_tone)
from support.venue import FRONT, LEFT, RIGHT, hear, transport

GOOD = {"id": 1, "file": "good.wav", "loop": True, "position": [0, 2]}
OTHER = {"id": 2, "file": "other.wav", "loop": True, "position": [0, -2]}


def test_a_file_at_another_rate_loops_without_a_seam(venue):
    write_tone(venue.folder / "good.wav", seconds=0.25, rate=44100)
    venue.scene(GOOD)
    feeds = venue.start().record(1)
    assert_unbroken(feeds)
    assert pitch(feeds) == pytest.approx(HZ, abs=1)


def test_files_start_on_the_same_frame(venue):
    noise = np.random.default_rng(1).uniform(-0.1, 0.1, RATE)
    soundfile.write(venue.folder / "good.wav", noise, RATE, subtype="FLOAT")
    soundfile.write(venue.folder / "other.wav", -noise, RATE, subtype="FLOAT")
    venue.scene(GOOD, {**OTHER, "position": GOOD["position"]})
    daemon = venue.start()
    assert np.abs(daemon.record(0.5)).max() < 1e-6
    daemon.set("/wfs/source/2/mute", 1)
    assert np.abs(daemon.record(0.2)).max() > 1e-3


def test_a_missing_file_is_reported_and_plays_when_it_comes(venue):
    write_tone(venue.folder / "good.wav")
    venue.scene(GOOD, OTHER)
    daemon = venue.start()
    assert_unbroken(daemon.record(0.5))
    assert "source 2: " in daemon.status()["last_error"]
    assert daemon.log().count("other.wav") == 1

    write_tone(venue.folder / "new.wav", 1000).rename(venue.folder / "other.wav")
    hear(daemon, lambda feeds: level(feeds, 1000) > 0.001)
    assert daemon.status()["last_error"] == ""


def test_a_truncated_file_is_reported(venue):
    write_tone(venue.folder / "good.wav")
    cut = write_tone(venue.folder / "other.wav", 1000)
    cut.write_bytes(cut.read_bytes()[:5000])
    venue.scene(GOOD, {**OTHER, "loop": False})
    daemon = venue.start()
    daemon.wait_status(lambda status: "other.wav" in status["last_error"])
    assert_unbroken(daemon.record(0.5))


def test_a_slow_file_fades_and_holds_up_no_other(venue, preload):
    write_tone(venue.folder / "good.wav")
    slow = write_tone(venue.folder / "other.wav", seconds=10)
    venue.scene(GOOD, OTHER)
    daemon = venue.start(environment=preload("faults", FAULT_SLOW=slow))
    tape = daemon.tape(frames=60 * RATE, channels=[1, 5])
    tape.wait(RATE // 2)
    hold = venue.folder / "other.wav.hold"
    hold.touch()
    daemon.wait_log("other.wav is read too slowly")
    stalled = tape.wait(RATE)
    hold.unlink()
    hear(daemon, lambda feeds: envelope(feeds[4:5]).min() > 0)
    feeds = tape.stop()

    assert_unbroken(feeds[:1])
    assert not feeds[1, stalled - RATE // 2:stalled].any()
    assert click(feeds[1:, RATE // 4:]) < CLEAN


def test_a_recall_switches_between_input_and_file_softly(venue):
    write_tone(venue.folder / "good.wav")
    venue.scene(GOOD, name="tape")
    daemon = venue.start()
    tape = daemon.tape(0.1 * steady())
    marks = [tape.wait(RATE // 2)]
    daemon.set("/wfs/scene/recall", "tape")
    hear(daemon, lambda feeds: level(feeds, HZ) > 0.005)
    marks.append(tape.wait(RATE // 4))
    daemon.set("/wfs/scene/recall", "scene")
    marks.append(tape.wait(RATE // 2))
    feeds = tape.stop()

    levels = [level(feeds[:, mark - RATE // 10:mark], HZ) for mark in marks]
    assert np.array(levels) / levels[0] == pytest.approx([1, 10, 1], rel=0.02)
    # The file's own first sample is not faded.
    assert click(feeds[:, marks[1]:]) < CLEAN


def sounds_like(frequency, channel):
    return lambda feeds: (envelope(feeds).min() > 0 and loudest(feeds) == channel and
                          abs(pitch(feeds) - frequency) < 5)


def test_files_and_paths_follow_the_transport(venue):
    soundfile.write(venue.folder / "good.wav", np.r_[steady(60), tone(700, 60, 0.1)], RATE)
    path = [{"time": 59, "position": [-2, 0]}, {"time": 60, "position": [2, 0]}]
    venue.scene({"id": 1, "file": "good.wav", "path": path}, transport=True)
    daemon = venue.start()
    assert not daemon.record(0.2).any()

    transport(daemon, f"locate {70 * RATE}", "play")
    hear(daemon, sounds_like(700, RIGHT))
    transport(daemon, f"locate {RATE}")
    hear(daemon, sounds_like(HZ, LEFT))

    tape = daemon.tape(frames=60 * RATE)
    for command in "stop", "play", f"locate {5 * RATE + 27}", "stop":
        transport(daemon, command)
        tape.wait(RATE // 5)
    feeds = tape.stop()
    assert click(feeds) < CLEAN
    assert np.abs(feeds[:, -RATE // 20:]).max() < 1e-6


def test_a_rolling_transport_wraps_without_a_jump(venue, preload):
    # A second's loop does not divide 2^32 frames, so a jump to frame 0 would break its phase.
    write_tone(venue.folder / "good.wav")
    venue.scene(GOOD, transport=True)
    daemon = venue.start(environment=preload("faults", FAULT_WRAP_IN=RATE))
    tape = daemon.tape(frames=60 * RATE)
    transport(daemon, "play")
    tape.wait(2 * RATE)
    feeds = tape.stop()
    began = np.flatnonzero(feeds[FRONT - 1])[0]
    assert feeds.shape[1] - began > 1.2 * RATE
    assert_unbroken(feeds[:, began:])
    levels = envelope(feeds[:, began + RATE // 4:], 1200)
    assert levels.min() > 0.99 * levels.max()
