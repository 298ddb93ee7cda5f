"""Scenes stored, recalled and recorded, and bundles that wait for their time."""

import json
import time

import liblo
import numpy as np
import soundfile
from pytest import approx

from support import field
from support.control import (answers, assert_heard_from, heard_from, position,
                             refusal, start)
from support.live import bundle, live, message, wait_for  # noqa: F401
from support.programs import wfs, write_json
from support.render import RATE, tone
from support.tones import pitch


def write_scene(live, name, *sources, **more):
    return write_json(live.folder / "scenes" / f"{name}.json", {"sources": sources, **more})


def test_a_stored_scene_comes_back(live):
    daemon = start(live, sound=False)
    daemon.set("/wfs/source/2/position", -1.1, 4)
    daemon.set("/wfs/source/2/name", "Voice")
    daemon.set("/wfs/scene/store", "Act 1")
    daemon.set("/wfs/scene/store", 12)
    stored = json.loads((live.folder / "scenes" / "Act 1.json").read_text())
    assert stored["sources"] == [{"id": 2, "name": "Voice", "position": [-1.1, 4, 0]}]
    assert daemon.ask("/wfs/scene/list") == ["12", "Act 1"]

    daemon.set("/wfs/source/[23]/position", 5, 5)
    daemon.set("/wfs/source/2/gain_db", -20)
    daemon.set("/wfs/source/2/name", "Other")
    daemon.set("/adm/env/change", "Act 1")
    assert position(daemon, 2) == approx([-1.1, 4, 0])
    assert daemon.ask("/wfs/source/2/gain_db") == [0]
    assert daemon.ask("/wfs/source/2/name") == ["Voice"]
    assert position(daemon, 3) == [0, 0, 0] and daemon.ask("/wfs/source/3/mute") == [0]
    assert daemon.ask("/wfs/scene/recall") == ["Act 1"]


def test_a_store_keeps_what_was_written_by_hand(live):
    daemon = start(live, sound=False)
    scene = write_scene(live, "intro", {"id": 1, "position": [0, 6]})
    original = scene.read_text()
    for x in (1, 2):
        daemon.set("/wfs/source/1/x", x)
        daemon.set("/wfs/scene/store", "intro")
    assert [file.read_text() for file in scene.parent.glob("*.bak")] == [original]
    assert "intro.json.1.bak" in daemon.log()
    assert "intro.json.1.bak" in daemon.status()["hints"][-1]

    edited = scene.read_text().replace("[2, ", "[7, ")
    scene.write_text(edited)
    daemon.set("/wfs/scene/store", "intro")
    assert (scene.parent / "intro.json.2.bak").read_text() == edited


def test_only_a_scene_is_replaced_or_listed(live):
    daemon = start(live, sound=False, scenes=".")
    (live.folder / "notes.json").write_text('["not", "a scene"')
    daemon.set("/wfs/scene/store", "intro")
    assert daemon.ask("/wfs/scene/list") == ["intro"]
    for name in ("ring", "ring.json", "config", "notes"):
        file = (live.folder / name).with_suffix(".json")
        before = file.read_bytes()
        for address in ("/wfs/scene/store", "/wfs/record/start", "/wfs/scene/delete"):
            assert "scene" in refusal(daemon, message(address, name))
        assert "exists" in refusal(daemon, message("/wfs/scene/rename", "intro", name))
        assert file.read_bytes() == before


def test_a_store_or_a_recording_keeps_the_last_version_of_a_cue(live):
    daemon = start(live, sound=False)
    cue = live.folder / "scenes" / "intro.json"
    daemon.set("/wfs/scene/store", "intro")
    for x, commands in enumerate([[("/wfs/scene/store", "intro")],
                                  [("/wfs/record/start", "intro"), ("/wfs/record/stop",)],
                                  [("/wfs/scene/store", "intro")] * 2]):
        before = cue.read_text()
        daemon.set("/wfs/source/1/x", x + 1)
        for command in commands:
            daemon.set(*command)
        assert cue.read_text() != before == cue.with_suffix(".json.last").read_text()


def test_a_bundle_with_a_stop_or_a_store_that_fails_changes_nothing(live):
    daemon = start(live, sound=False)
    gain, stop = message("/wfs/source/1/gain_db", -9), message("/wfs/record/stop")
    assert "nothing is being recorded" in refusal(daemon, bundle(gain, stop))
    daemon.set("/wfs/record/start", "take")
    (live.folder / "scenes" / "take.json").mkdir()
    assert "take.json" in refusal(daemon, bundle(gain, stop))
    assert "take.json" in refusal(daemon, bundle(gain, message("/wfs/scene/store", "take")))
    assert "range" in refusal(daemon, bundle(message("/wfs/scene/store", "other"), gain,
                                             message("/wfs/master/gain_db", 99)))
    assert daemon.ask("/wfs/source/1/gain_db") == [0]
    assert not (live.folder / "scenes" / "other.json").exists()
    assert daemon.status()["recording"] == "take"


def test_a_change_of_file_is_recorded(live):
    daemon = start(live, sounds="scenes")
    for name, hertz in ("low", 220), ("high", 700):
        soundfile.write(live.folder / "scenes" / f"{name}.wav", tone(hertz, 60), RATE)
        write_scene(live, name, {"id": 1, "file": f"{name}.wav", "position": [0, 3]})
    daemon.set("/wfs/scene/recall", "low")
    daemon.set("/wfs/record/start", "take")
    daemon.record(0.3, channels=[1])
    daemon.set("/wfs/scene/recall", "high")
    wait_for(lambda: daemon.ask("/wfs/source/1/time")[0] > 0.1, "the second file")
    daemon.set("/wfs/record/stop")

    take = live.folder / "scenes" / "take.json"
    [change] = [event["time"] for event in json.loads(take.read_text())["events"] if "file" in event]
    wfs("render", "--layout", live.folder / "ring.json", "--scene", take, "--seconds", change + 0.3,
        "--out", live.folder / "take.wav")
    replayed = soundfile.read(live.folder / "take.wav")[0].T
    assert pitch(replayed[:, :RATE // 5]) == approx(220, abs=5)
    assert pitch(replayed[:, -RATE // 5:]) == approx(700, abs=5)


def test_names_are_never_paths_and_a_bad_scene_changes_nothing(live):
    daemon = start(live, sound=False)
    config = (live.folder / "config.json").read_text()
    for address in ("/wfs/scene/store", "/wfs/scene/recall", "/wfs/record/start", "/adm/env/change"):
        for name in ("../config", str(live.folder / "config"), "..", ".hidden", "a\\b", ""):
            assert "cannot name a scene" in refusal(daemon, message(address, name))
    assert (live.folder / "config.json").read_text() == config
    assert not list((live.folder / "scenes").iterdir())

    write_scene(live, "typo", {"id": 1, "position": [1, 1]}, {"id": 2, "gain": 3})
    write_scene(live, "large", {"id": 1, "position": [1, 1]}, {"id": 5})
    assert "sources[1].gain" in refusal(daemon, message("/wfs/scene/recall", "typo"))
    assert "--sources" in refusal(daemon, message("/wfs/scene/recall", "large"))
    assert "no scene" in refusal(daemon, message("/wfs/scene/recall", "absent"))
    assert position(daemon) == [0, 0, 0]


def clicks_db(feeds):
    """The worst moment above 2 kHz, against the peak."""
    frames = np.lib.stride_tricks.sliding_window_view(feeds, 512, axis=1)[:, ::128]
    power = (np.abs(np.fft.rfft(frames * np.kaiser(512, 14))) ** 2).sum(axis=0)
    return 10 * np.log10(power[:, 22:].sum(axis=1).max() / power.sum(axis=1).max())


def test_recalls_under_load_do_not_click(live):
    daemon = start(live, sources=12)
    soundfile.write(live.folder / "scenes" / "hum.wav", tone(100, 1), RATE, subtype="FLOAT")
    for name, side in (("a", 1), ("b", -1)):
        write_scene(live, name, {"id": 1, "position": [3 * side, 1], "gain_db": 3 * side}, *(
            {"id": n, "file": "hum.wav", "loop": True, "gain_db": -10,
             "path": [{"time": 0, "position": [side * n / 4, 3]}, {"time": 9, "position": [0, -5]}]}
            for n in range(2, 9)))
    daemon.set("/wfs/scene/recall", "a")
    cues = [(frame, bundle(*(message(f"/wfs/source/{n}/position", frame / RATE, 3.0)
                             for n in range(9, 13)))) for frame in range(0, 2 * RATE, 256)]
    cues += [(RATE // 2, message("/wfs/scene/recall", "b")),
             (RATE, message("/wfs/scene/recall", "a", 0.5))]
    feeds = daemon.play(tone(300, 2.2), cues=sorted(cues))[:, RATE // 4:]
    assert daemon.status()["osc"]["refused"] == 0
    assert daemon.ask("/wfs/source/1/current") == approx([3, 1, 0], abs=0.01)
    assert clicks_db(feeds) < -70

    # The measure does notice a cut.
    feeds[:, RATE:] *= 0.5
    assert clicks_db(feeds) > -50


def test_a_recall_fades_out_the_files_that_it_does_not_list(live):
    daemon = start(live)
    write_scene(live, "noise", {"id": 2, "file": "builtin:pink", "position": [0, 3]})
    write_scene(live, "quiet")
    daemon.set("/wfs/scene/recall", "noise")
    wait_for(lambda: daemon.record(0.1, channels=[1]).any(), "the file")
    [feed] = daemon.record(1.5, channels=[1], cues=[(0, message("/wfs/scene/recall", "quiet", 1))])
    early, middle, late = (feed[int(t * RATE):][:9600].std() for t in (0, 0.5, 1.3))
    assert early > middle > 0.01 * early > 100 * late


def test_time_tags_keep_their_distance_to_the_sample(live):
    """The machine's clock and JACK's drift apart here, so only the distance can be exact."""
    daemon = start(live)
    daemon.set("/wfs/source/1/position", 0, 3)
    daemon.set("/wfs/source/1/mute", 1)
    gap = 4321

    def onsets_are_exact():
        tape = daemon.tape(np.full(RATE, 0.1), channels=[1])
        start_time = time.time() + 0.12
        cues = [bundle(message("/wfs/source/1/mute", mute), at=start_time + frame / RATE)
                for frame, mute in ((0, 0), (500, 1), (gap, 0), (gap + 500, 1))]
        daemon.send_packet(bundle(*cues))
        [feed] = tape.finish()
        match = np.correlate(feed, feed[np.flatnonzero(np.abs(feed) > 1e-4)[0]:][:2000], "valid")
        first = np.flatnonzero(np.abs(feed) > 1e-4)[0]
        return abs(2000 + np.argmax(match[first + 2000:]) - gap) <= 1
    # A machine that stalls for longer than the notice makes the bundles late.
    assert any(onsets_are_exact() for _ in range(4))


def test_bundles_wait_in_order_and_late_ones_do_not(live):
    daemon = start(live, sound=False)

    def send(seconds, x):
        liblo.send(("127.0.0.1", daemon.osc_port),
                   liblo.Bundle(liblo.time() + seconds, liblo.Message("/wfs/source/1/x", x)))
    send(1000, 9)
    send(-5, 1)
    assert position(daemon)[0] == 1
    sent = time.time()
    send(0.5, 3)
    send(0.3, 2)
    wait_for(lambda: position(daemon)[0] == 3)
    assert time.time() - sent >= 0.5
    assert daemon.status()["osc"]["waiting"] == 1

    later = time.time() + 1000
    assert "no source" in refusal(daemon, bundle(message("/wfs/source/9/x", 1), at=later))
    assert "clocks" in refusal(daemon, bundle(message("/wfs/source/1/x", 1), at=later + 86400))


def test_a_full_queue_still_takes_the_next_cue(live):
    daemon = start(live, sound=False)
    far = time.time() + 1000
    cues = [bundle(message("/wfs/source/1/x", 9), at=far + n) for n in range(4100)]
    # Only four too many: a socket drops what it cannot hold, and that is about 250 replies.
    replies = [reply for first in range(0, len(cues), 500)
               for reply in answers(daemon, bundle(*cues[first:first + 500]))]
    assert ["too many bundles" in reason for _, (_, reason) in replies] == [True] * 4
    assert daemon.status()["osc"]["waiting"] == 4096
    daemon.send_packet(bundle(message("/wfs/source/1/x", 2), at=time.time() + 0.2))
    wait_for(lambda: position(daemon)[0] == 2)


def test_a_recording_renders_offline_as_it_sounded_and_plays_again_live(live):
    daemon = start(live)
    soundfile.write(live.folder / "scenes" / "hum.wav", tone(220, 1), RATE, subtype="FLOAT")
    write_scene(live, "start", {"id": 1, "file": "hum.wav", "loop": True, "position": [-3, 3]})
    daemon.set("/wfs/scene/recall", "start")
    wait_for(lambda: daemon.record(0.1, channels=[1]).any(), "the file")
    cues = [(0, message("/wfs/record/start", "take"))]
    cues += [(RATE // 4 + 512 * n, message("/adm/obj/1/x", -0.75 + n / 100)) for n in range(101)]
    cues += [(72000, message("/wfs/source/1/gain_db", -12)), (96000, message("/wfs/record/stop"))]
    heard = daemon.record(2.1, cues=cues)
    assert daemon.status()["recording"] is None

    wfs("render", "--layout", live.folder / "ring.json", "--scene", live.folder / "scenes/take.json",
        "--seconds", 2.1, "--out", live.folder / "take.wav")
    replayed = soundfile.read(live.folder / "take.wav")[0].T
    for seconds in (0.1, 0.5, 0.9, 1.3, 1.8):
        a, b = (feeds[:, int(seconds * RATE):][:, :4800] * np.hanning(4800)
                for feeds in (heard, replayed))
        assert field.degrees_between(heard_from(a), heard_from(b))[0] < 3
        assert field.db(a.std() / b.std()) == approx(0, abs=0.5)
    assert_heard_from(b, [1, 3])
    assert clicks_db(replayed[:, 9600:96000]) < -70

    daemon.set("/wfs/source/1/position", 0, -5)
    assert answers(daemon, bundle(message("/wfs/scene/recall", "take"),
                                  message("/wfs/source/1/gain_db"))) == [
        ("/wfs/source/1/gain_db", [0])]
    wait_for(lambda: daemon.ask("/wfs/source/1/gain_db") == [-12], "the recorded event")
    assert daemon.ask("/wfs/source/1/current") == approx([1, 3, 0], abs=0.05)


def test_a_recording_is_saved_when_the_daemon_stops(live):
    daemon = start(live, sound=False)
    daemon.set("/wfs/record/start", "take")
    daemon.set("/wfs/source/1/mute", 1)
    assert daemon.stop() == 0
    [event] = json.loads((live.folder / "scenes" / "take.json").read_text())["events"]
    assert event["source"] == 1 and event["mute"] is True
