"""Cues that run a show: complete and partial ones, their fades and their order."""

import json
import time

import numpy as np
from pytest import approx

from support.control import answers, position, refusal, start
from support.live import bundle, live, message, wait_for  # noqa: F401
from support.programs import write_json
from support.render import RATE
from support.tones import HZ, assert_unbroken, click, level, write_tone

ONE = "/wfs/source/1/"


def write_cue(live, name, *sources, **more):
    return write_json(live.folder / "scenes" / f"{name}.json", {"sources": sources, **more})


def settings(daemon):
    found = answers(daemon, message("/wfs/source/*/*")) + answers(daemon, message("/wfs/room/*"))
    return {address: values for address, values in found if not address.endswith("current")}


def test_a_stored_cue_restores_all_and_can_be_taken_back(live):
    daemon = start(live, sound=False)
    daemon.set(ONE + "position", 1, 4)
    stored = settings(daemon)
    daemon.set("/wfs/scene/store", "plain")
    for key, value in [("gain_db", 6), ("x", 3), ("name", "Late"), ("file", "builtin:pink"),
                       ("width", 0.5), ("mute", 1)]:
        daemon.set(f"/wfs/source/*/{key}", value)
    daemon.set("/wfs/room/t60", 2)
    daemon.set("/wfs/room", 1)
    changed = settings(daemon)

    daemon.set("/wfs/scene/recall", "plain")
    assert settings(daemon) == stored
    daemon.set("/wfs/scene/revert")
    assert settings(daemon) == changed and daemon.ask("/wfs/scene/recall") == [""]
    assert "no recall" in refusal(daemon, message("/wfs/scene/revert"))


def test_a_partial_cue_touches_only_its_keys(live):
    daemon = start(live, sound=False)
    write_cue(live, "base", {"id": 1, "name": "Actor", "gain_db": -3, "position": [0, 5]},
              {"id": 2, "file": "builtin:pink", "play": False, "file_time": 7, "width": 0.5},
              room={"size": [20, 30, 12], "t60": 1}, distance={"rolloff": 0.5})
    write_cue(live, "move", {"id": 1, "position": [2, 3]}, {"id": 2, "gain_db": -9},
              partial=True, room={"t60": 2})
    write_cue(live, "play", {"id": 2, "play": True}, partial=True)
    daemon.set("/wfs/scene/recall", "base")
    before = settings(daemon)
    daemon.set("/wfs/scene/recall", "move")
    after = settings(daemon)
    assert {address: after[address] for address in after if after[address] != before[address]} == {
        ONE + "position": [2, 3, 0], ONE + "x": [2], ONE + "y": [3],
        "/wfs/source/2/gain_db": [-9], "/wfs/room/t60": [2]}

    daemon.set("/wfs/scene/recall", "play")
    assert daemon.ask("/wfs/source/2/play") == [1] and daemon.ask("/wfs/source/2/time")[0] >= 7
    daemon.set("/wfs/scene/store", "all")
    assert json.loads((live.folder / "scenes" / "all.json").read_text())["distance"]["rolloff"] == 0.5


def test_a_safe_source_is_left_alone_by_a_cue_and_its_events(live):
    daemon = start(live)
    write_cue(live, "loud", *({"id": n, "gain_db": 6, "position": [1, 1]} for n in (1, 2)),
              events=[{"time": 0, "source": n, "width": 1} for n in (1, 2)])
    daemon.set(ONE + "safe", 1)
    before = answers(daemon, message(ONE + "*"))
    daemon.set("/wfs/scene/recall", "loud")
    wait_for(lambda: daemon.ask("/wfs/source/2/width") == [1], "the event")
    assert answers(daemon, message(ONE + "*")) == before


def test_cues_step_in_order_and_are_renamed_deleted_and_restored(live):
    daemon = start(live, sound=False)
    for name in ("10 End", "1", "2 Storm", "1.5"):
        daemon.set(ONE + "name", name)
        daemon.set("/wfs/scene/store", name)

    def step(way):
        daemon.set(f"/wfs/scene/{way}")
        assert daemon.ask(ONE + "name") == daemon.ask("/wfs/scene/recall")
        return daemon.ask(ONE + "name")[0]
    assert [step("next") for _ in range(4)] == ["1", "1.5", "2 Storm", "10 End"]
    assert "no cue after" in refusal(daemon, message("/wfs/scene/next"))
    assert step("previous") == "2 Storm"
    daemon.send_packet(bundle(*[message("/wfs/scene/previous")] * 2))
    assert daemon.ask("/wfs/scene/recall") == ["1"]

    daemon.set("/wfs/scene/rename", "1", "0 Doors")
    assert daemon.ask("/wfs/scene/recall") == ["0 Doors"]
    assert "already" in refusal(daemon, message("/wfs/scene/rename", "1.5", "2 Storm"))
    assert "cannot name" in refusal(daemon, message("/wfs/scene/rename", "1.5", "../config"))
    storm = (live.folder / "scenes" / "2 Storm.json").read_text()
    for name in ("0 Doors", "2 Storm"):
        daemon.set("/wfs/scene/delete", name)
    assert daemon.ask("/wfs/scene/list") == ["1.5", "10 End"]
    assert step("next") == "1.5"

    # Neither a restore nor a second deletion loses a cue of the same name.
    daemon.set("/wfs/scene/store", "2 Storm")
    assert "already" in refusal(daemon, message("/wfs/scene/restore", "2 Storm"))
    daemon.set("/wfs/scene/delete", "2 Storm")
    assert storm in [file.read_text() for file in (live.folder / "scenes").iterdir()]
    daemon.set("/wfs/scene/restore", "0 Doors")
    assert daemon.ask("/wfs/scene/list") == ["0 Doors", "1.5", "10 End"]

    layout = write_json(live.folder / "scenes" / "hall.json", {"speakers": []})
    for packet in (message("/wfs/scene/delete", "hall"), message("/wfs/scene/rename", "hall", "x")):
        assert "no scene" in refusal(daemon, packet)
    assert layout.exists()


def start_music(live):
    """A tone of a period that no restart would continue."""
    (live.folder / "sounds").mkdir()
    write_tone(live.folder / "sounds" / "music.wav", seconds=100)
    write_tone(live.folder / "sounds" / "other.wav", 1000, seconds=10)
    daemon = start(live, sounds="sounds")
    daemon.set("/wfs/source/[12]/position", 0, 3)
    daemon.set(ONE + "file", "music.wav")
    daemon.set(ONE + "play", 1)
    wait_for(lambda: daemon.record(0.1, channels=[1]).any(), "the music")
    return daemon


def test_music_plays_on_while_a_cue_moves_an_actor_in_its_own_time(live):
    daemon = start_music(live)
    daemon.set("/wfs/source/2/position", 4, 3)
    daemon.set("/wfs/scene/store", "move", 1000.0)
    daemon.set("/wfs/scene/store", "move")
    daemon.set("/wfs/source/2/position", 0, 3)
    tape = daemon.tape(frames=60 * RATE, channels=[1])
    tape.wait(RATE // 2)
    before = daemon.ask(ONE + "time")[0]
    daemon.set("/wfs/scene/next")
    tape.wait(RATE // 2)
    assert daemon.ask(ONE + "time")[0] > before + 0.45
    assert_unbroken(tape.stop())
    assert position(daemon, 2) == [4, 3, 0] and daemon.ask("/wfs/source/2/current")[0] < 0.1
    daemon.set("/wfs/scene/recall", "move", 0)
    wait_for(lambda: daemon.ask("/wfs/source/2/current") == approx([4, 3, 0], abs=0.01), "the jump")


def test_a_cue_crossfades_files_each_at_its_own_gain(live):
    daemon = start_music(live)
    write_cue(live, "other", {"id": 1, "file": "../sounds/other.wav", "play": True,
                              "position": [0, 3], "gain_db": -20}, fade=1)
    tape = daemon.tape(frames=60 * RATE, channels=[1])
    tape.wait(RATE // 5)
    daemon.set("/wfs/scene/recall", "other")
    tape.wait(2 * RATE)
    feeds = tape.stop()
    windows = [feeds[:, at:at + 2400] for at in range(2400, feeds.shape[1] - 2400, 2400)]
    old, new = (np.array([level(window, hz) for window in windows]) for hz in (HZ, 1000))
    old, new = old / old[0], new / new[-1]
    assert old + new == approx(1, abs=0.12) and new.max() < 1.06
    assert ((old > 0.1) & (old < 0.9)).sum() == approx(16, abs=1)
    assert old[-1] < 1e-3


def test_a_source_leaves_its_path_and_joins_it_again(live):
    daemon = start(live)
    write_cue(live, "fly", {"id": 1, "path": [{"time": 0, "position": [0, 5]},
                                              {"time": 1000, "position": [1000, 5]}]})
    daemon.set("/wfs/scene/recall", "fly")
    daemon.set("/wfs/scene/store", "same")
    wait_for(lambda: position(daemon)[0] > 0.2, "the flight")
    daemon.set("/wfs/scene/recall", "same")
    flown = position(daemon)[0]
    assert flown > 0.2 and daemon.ask(ONE + "path") == [1]
    daemon.set(ONE + "position", -3, -3)
    assert daemon.ask(ONE + "path") == [0]
    daemon.set(ONE + "path", 1)
    assert position(daemon)[0] >= flown and position(daemon)[1] == 5
    assert "no path" in refusal(daemon, message("/wfs/source/2/path", 1))


def test_cues_that_interrupt_each_other_end_as_the_last_one_says(live):
    daemon = start_music(live)
    names = ["music.wav", "other.wav", ""]
    for n, name in enumerate(names):
        write_cue(live, n, {"id": 1, "file": name and f"../sounds/{name}", "play": True,
                            "loop": True, "position": [0, 3]})
    random = np.random.default_rng(1)
    tape = daemon.tape(frames=100 * RATE, channels=[1])
    for _ in range(60):
        recalls = [message("/wfs/scene/recall", int(random.integers(3)),
                           float(random.choice([0, 0.05, 3]))) for _ in range(random.integers(1, 3))]
        due = random.choice([None, time.time() + 0.05])
        for recall in recalls:
            daemon.send_packet(bundle(recall, at=due))
        daemon.ask("/wfs/master/mute")
        tape.wait(int(random.integers(1, 2400)))
    daemon.wait_status(lambda status: status["osc"]["waiting"] == 0)
    daemon.set("/wfs/scene/recall", 2, 0)
    daemon.set("/wfs/scene/recall", 0, 0)
    tape.wait(RATE)
    feeds = tape.stop()
    assert daemon.status()["osc"]["refused"] == 0
    assert click(feeds, 770) < 0.03
    assert level(feeds[:, -4800:], HZ) > 1000 * level(feeds[:, -4800:], 1000)


def test_a_bundle_stores_a_cue_that_starts_a_file_without_sounding_it(live):
    daemon = start_music(live)
    daemon.set(ONE + "play", 0)
    daemon.set(ONE + "time", 0.25)
    daemon.record(0.3, channels=[1])
    tape = daemon.tape(frames=60 * RATE, channels=[1])
    assert answers(daemon, bundle(message(ONE + "play", 1), message("/wfs/scene/store", "1"),
                                  message(ONE + "play", 0))) == []
    tape.wait(RATE // 4)
    assert np.abs(tape.stop()).max() < 1e-6
    assert daemon.ask(ONE + "play") + daemon.ask(ONE + "time") == approx([0, 0.25])
    source = json.loads((live.folder / "scenes" / "1.json").read_text())["sources"][0]
    assert (source["play"], source["file_time"]) == (True, approx(0.25))
