"""Files that are chosen, played, paused and sought, and fades, solo and group gains."""

import time

import numpy as np
import soundfile
from pytest import approx

from support.control import Listener, answers, refusal, start
from support.live import bundle, live, message, wait_for  # noqa: F401
from support.programs import wfs, write_json
from support.render import RATE, tone
from support.tones import CLEAN, HZ, click, envelope, level

FRONT = [1]
ONE = "/wfs/source/1/"


def start_with_sounds(live, flags=(), **sounds):
    (live.folder / "sounds").mkdir()
    for name, signal in sounds.items():
        soundfile.write(live.folder / "sounds" / f"{name}.wav", signal, RATE, subtype="FLOAT")
    daemon = start(live, sounds="sounds", flags=flags)
    daemon.set("/wfs/source/*/position", 0, 3)
    return daemon


def decibels(daemon, frequency=HZ):
    """Once a step has settled."""
    feeds = daemon.record(0.3, channels=FRONT)[:, -RATE // 10:]
    return 20 * np.log10(level(feeds, frequency) + 1e-12)


def test_a_file_waits_plays_pauses_and_seeks_without_a_click(live):
    daemon = start_with_sounds(live, tone=tone(HZ, 100, 0.1)[27:])
    assert daemon.ask("/wfs/sounds") == ["tone.wav"]
    daemon.set(ONE + "file", "tone.wav")
    assert not daemon.record(0.1, channels=FRONT).any()
    assert [daemon.ask(ONE + key) for key in ("file", "play", "time")] == [["tone.wav"], [0], [0]]

    tape = daemon.tape(frames=60 * RATE, channels=FRONT)
    marks = []
    for key, value in [("play", 1), ("time", 20.0011), ("play", 0), ("play", 1), ("file", "")]:
        daemon.set(ONE + key, value)
        marks.append((tape.wait(int(0.7 * RATE)), daemon.ask(ONE + "time")[0]))
    feeds = tape.stop()
    assert click(feeds) < CLEAN
    heard = [level(feeds[:, end - 2400:end], HZ) > 0.001 for end, _ in marks]
    assert heard == [True, True, False, True, False]
    times = [seconds for _, seconds in marks]
    assert 0 < times[0] < 20 < times[1] <= times[2] < times[3] and times[4] == 0


def test_a_file_stops_at_its_end_and_starts_again(live):
    daemon = start_with_sounds(live, short=tone(HZ, 0.25, 0.1))
    with Listener(daemon.osc_port) as listener:
        listener.set("/wfs/subscribe")
        daemon.set(ONE + "file", "short.wav")
        assert listener.until(ONE + "file")[-1][1] == ["short.wav"]
        for _ in range(2):
            tape = daemon.tape(frames=60 * RATE, channels=FRONT)
            daemon.set(ONE + "play", 1)
            wait_for(lambda: daemon.ask(ONE + "play") == [0], "the end")
            assert daemon.ask(ONE + "time") == [0.25]
            tape.wait(RATE // 10)
            levels = envelope(tape.stop())
            assert (levels > levels.max() / 2).sum() == approx(25, abs=1)
        assert listener.until(ONE + "play")

    daemon.set(ONE + "loop", 1)
    daemon.set(ONE + "play", 1)
    daemon.record(1, channels=FRONT)
    assert daemon.ask(ONE + "play") == [1] and daemon.ask(ONE + "time")[0] < 0.25


def test_a_timed_start_and_a_timed_pause_fall_on_their_samples(live):
    """One bundle starts two files, whose impulses are 4800 frames apart."""
    early, late = np.zeros((2, 20 * RATE))
    early[0], late[4800] = 0.1, 0.1
    daemon = start_with_sounds(live, early=early, late=late)
    daemon.set(ONE + "file", "early.wav")
    daemon.set("/wfs/source/2/file", "late.wav")
    tape = daemon.tape(frames=60 * RATE, channels=FRONT)
    due = time.time() + 1.5
    daemon.send_packet(bundle(message("/wfs/source/[12]/play", 1), at=due))
    daemon.send_packet(bundle(message(ONE + "play", 0), at=due + 0.25))
    assert daemon.ask(ONE + "play") == [0] or time.time() > due
    wait_for(lambda: daemon.ask("/wfs/source/2/time")[0] > 0.5, "the start")
    feed = np.abs(tape.stop()[0])
    first = np.flatnonzero(feed > feed.max() / 2)[0]
    assert feed[first + 4700:first + 4900] == approx(feed[first - 100:first + 100], abs=1e-5)
    # A dummy JACK server on a busy machine loses time against the wall clock.
    assert 0 < daemon.ask(ONE + "time")[0] < 0.5


def test_a_change_of_file_crossfades(live):
    daemon = start_with_sounds(live, a=tone(HZ, 100, 0.1), b=tone(HZ, 100, 0.1)[27:])
    daemon.send_packet(bundle(message(ONE + "file", "a.wav"), message(ONE + "play", 1)))
    wait_for(lambda: decibels(daemon) > -60, "the first file")
    tape = daemon.tape(frames=60 * RATE, channels=FRONT)
    daemon.send_packet(bundle(message(ONE + "file", "b.wav"), message(ONE + "play", 1)))
    wait_for(lambda: daemon.ask(ONE + "file") == ["b.wav"], "the second file")
    tape.wait(int(0.7 * RATE))
    feeds = tape.stop()
    assert click(feeds) < CLEAN
    assert envelope(feeds, 240)[2:].min() > 0


def test_a_sound_is_named_and_never_a_path(live):
    daemon = start_with_sounds(live, rain=tone(HZ, 0.1))
    (live.folder / "sounds" / "notes.txt").write_text("not a sound")
    for name in ("../config.json", str(live.folder / "sounds" / "rain.wav"), "..", ".rain", "a\\b"):
        assert "cannot name a sound" in refusal(daemon, message(ONE + "file", name))
    assert "no sound \"hail.wav\"" in refusal(daemon, message(ONE + "file", "hail.wav"))
    assert "no built-in signal" in refusal(daemon, message(ONE + "file", "builtin:hail"))
    assert "has no file" in refusal(daemon, message(ONE + "play", 1))
    assert "out of range" in refusal(daemon, message(ONE + "time", -1))
    assert daemon.ask("/wfs/sounds") == ["rain.wav"]

    # A pattern passes over the sources that have no file.
    daemon.set("/wfs/source/2/file", "builtin:pink")
    daemon.set("/wfs/source/*/play", 1)
    assert [daemon.ask(f"/wfs/source/{n}/play") for n in (1, 2)] == [[0], [1]]


def test_every_gain_takes_a_fade(live):
    daemon = start_with_sounds(live)
    daemon.set("/wfs/group/band/sources", 1)
    for owner in ("source/1", "master", "speaker/1", "group/band"):
        address = f"/wfs/{owner}/gain_db"
        cues = [(RATE // 4, message(address, -120.0, 0.5))]
        levels = envelope(daemon.play(tone(400, 1, 0.1), channels=FRONT, cues=cues))
        # Half way, at 0.5 s and the latency, the amplitude is half.
        half = np.flatnonzero(levels > levels[20] / 2)[-1]
        assert 50 <= half <= 56, owner
        assert levels[half - 10] - levels[half + 10] == approx(0.4 * levels[20], rel=0.1), owner
        assert daemon.ask(address) == [-120]
        daemon.set(address, 0)


def test_solo_and_group_gains_leave_the_settings_of_sources_alone(live):
    state = ["--state", live.folder / "state.json"]
    daemon = start_with_sounds(live, state, a=tone(HZ, 1, 0.1), b=tone(700, 1, 0.1))
    for source, name in ((1, "a.wav"), (2, "b.wav")):
        for key, value in (("file", name), ("loop", 1), ("play", 1)):
            daemon.set(f"/wfs/source/{source}/{key}", value)
    wait_for(lambda: decibels(daemon, 700) > -60, "the files")
    full = decibels(daemon)

    daemon.set("/wfs/group/all/sources", 1, 2)
    daemon.set("/wfs/group/first/sources", 1)
    daemon.set("/wfs/group/all/gain_db", -6)
    daemon.set("/wfs/group/first/gain_db", -10)
    assert decibels(daemon) == approx(full - 16, abs=0.1)
    daemon.set("/wfs/source/2/solo", 1)
    assert decibels(daemon) < full - 70 and decibels(daemon, 700) > full - 12
    assert daemon.ask(ONE + "mute") == [0] and daemon.ask(ONE + "gain_db") == [0]

    daemon.set("/wfs/source/2/play", 0)
    daemon.set("/wfs/source/2/time", 0.5)
    daemon.set("/wfs/source/3/safe", 1)
    daemon.stop()
    daemon.start()
    kept = [daemon.ask(f"/wfs/source/{key}") for key in ("2/solo", "2/play", "2/time", "3/safe")]
    assert kept == [[1], [0], [0.5], [1]]
    assert decibels(daemon) < full - 70
    daemon.set("/wfs/source/*/solo", 0)
    wait_for(lambda: decibels(daemon) == approx(full - 16, abs=0.1), "the groups' gains")
    daemon.set("/wfs/group/first/sources", 0)
    assert decibels(daemon) == approx(full - 6, abs=0.1)


def test_a_scene_starts_a_file_in_its_middle_or_leaves_it_waiting(tmp_path):
    signal = np.r_[tone(300, 1, 0.1), tone(700, 0.5, 0.1)]
    soundfile.write(tmp_path / "two.wav", signal, RATE, subtype="FLOAT")
    scene = write_json(tmp_path / "scene.json", {"sources": [
        {"file": "two.wav", "position": [0, 3], "file_time": 1},
        {"file": "builtin:sine:1000", "position": [0, 3], "play": False}]})
    layout = write_json(tmp_path / "ring.json", {"speakers": [{"ring": {"radius": 2, "count": 24}}]})
    wfs("render", "--layout", layout, "--scene", scene, "--out", tmp_path / "out.wav")
    feeds = soundfile.read(tmp_path / "out.wav")[0].T
    assert feeds.shape[1] < RATE
    assert level(feeds, 700) > 300 * max(level(feeds, 300), level(feeds, 1000))


def test_many_files_are_chosen_and_all_sources_queried_at_once(live):
    (live.folder / "sounds").mkdir()
    for n in range(32):
        soundfile.write(live.folder / "sounds" / f"{n}.wav", np.zeros(16), RATE)
    daemon = start(live, sound=False, sounds="sounds", sources=256)
    assert answers(daemon, bundle(*(message(f"/wfs/source/{n + 1}/file", f"{n}.wav")
                                    for n in range(32)))) == []
    assert daemon.ask("/wfs/source/32/file") == ["31.wav"]
    daemon.send("/wfs/source/*/*")
    assert daemon.status()["osc"]["refused"] == 0
