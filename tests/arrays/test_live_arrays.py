"""Arrays, sends and a source's delay over OSC, in cues and in the saved state."""

import json

import numpy as np
import pytest

from support import field
from support.control import Listener, answers, burst, refusal, start
from support.live import bundle, live, message, wait_for  # noqa: F401
from support.programs import write_json
from support.render import RATE
from support.tones import assert_unbroken, level, steady
from support.venue import wait_reloaded

MAIN = {"name": "main", "speakers": [{"line": {"from": [-1, 3], "to": [1, 3], "count": 8}}]}
FILLS = {"name": "fills", "reference": [0, -3], "delay_ms": 4,
         "speakers": [{"line": {"from": [-1, -1, 1], "to": [1, -1, 1], "count": 4}}]}


def write_layout(live, *arrays):
    write_json(live.folder / "house.json", {"reference": [0, 0], "focused": False, "arrays": arrays})


def start_house(live, **options):
    write_layout(live, MAIN, FILLS)
    daemon = start(live, layout="house.json", **options)
    daemon.set("/wfs/source/1/position", 0, 6)
    return daemon


def hear(daemon):
    """The dB and the milliseconds of a burst, from the main row and from the fills."""
    power = daemon.play(np.r_[burst(), np.zeros(RATE // 10)]) ** 2 + 1e-30
    rows = np.array([power[:8].sum(axis=0), power[8:].sum(axis=0)])
    return 10 * np.log10(rows.sum(axis=1)), rows @ np.arange(rows.shape[1]) / rows.sum(axis=1) / 48


def test_each_control_changes_its_own_array(live):
    daemon = start_house(live)
    db, ms = hear(daemon)
    for address, value, more_db, more_ms in [
            ("array/fills/gain_db", -6, [0, -6], [0, 0]), ("source/1/send/main", -3, [-3, -6], [0, 0]),
            ("array/fills/delay_ms", 12, [-3, -6], [0, 12]), ("source/1/delay_ms", 20, [-3, -6], [20, 32]),
            ("array/fills/delay_ms", -4, [-3, -6], [20, 16])]:
        daemon.set("/wfs/" + address, value)
        assert daemon.ask("/wfs/" + address) == [value]
        now_db, now_ms = hear(daemon)
        assert now_db - db == pytest.approx(more_db, abs=0.05)
        assert now_ms - ms == pytest.approx(more_ms, abs=0.02)
    daemon.set("/wfs/array/main/mute", 1)
    assert hear(daemon)[0][0] < db[0] - 120


def test_the_controls_make_no_click(live):
    daemon = start_house(live)
    daemon.set("/wfs/room/t60", 0.3)
    daemon.set("/wfs/room", 1)
    changes = [("array/main/delay_ms", 30.0), ("array/fills/mute", 1), ("source/1/send/main", -6.0),
               ("source/1/delay_ms", 0.4), ("source/1/delay_ms", 60.0), ("array/main/gain_db", 4.0)]
    cues = [(RATE // 2 + n * RATE // 6, message("/wfs/" + address, value))
            for n, (address, value) in enumerate(changes)]
    assert_unbroken(daemon.play(steady(1.7), cues=cues))


def test_what_is_refused(live):
    daemon = start_house(live, sound=False)
    for words, reason in [(("array/fils/mute", 1), 'no array "fils"; use "main" or "fills"'),
                          (("source/1/send/fils", -3), 'no array "fils"'),
                          (("source/1/send/main", 25), "-120 to 24"),
                          (("source/1/send/main", float("nan")), "number"),
                          (("array/fills/delay_ms", -5), "-4 to 500"), (("array/main/delay_ms", -1), " 0 to 500"),
                          (("source/1/delay_ms", 501), "0 to 500")]:
        assert reason in refusal(daemon, message("/wfs/" + words[0], *words[1:]))
    refusal(daemon, bundle(message("/wfs/source/1/send/main", -9), message("/wfs/source/1/send/fills", 99)))
    assert daemon.ask("/wfs/source/1/send/main") == [0]


def sends(daemon):
    return [values[0] for _, values in answers(daemon, message("/wfs/source/1/send/*"))]


def test_cues_keep_sends_and_leave_arrays_alone(live):
    daemon = start_house(live, sound=False)
    write_json(live.folder / "scenes/tour.json", {"sources": [{"sends": {"fills": -6, "dome": -9}}]})
    write_json(live.folder / "scenes/part.json", {"partial": True, "sources": [{"sends": {"main": -2}}]})
    write_json(live.folder / "scenes/plain.json", {"sources": [{"position": [0, 6]}]})
    daemon.set("/wfs/array/fills/gain_db", -4)
    with Listener(daemon.osc_port) as listener:
        listener.set("/wfs/subscribe", 30)
        daemon.set("/wfs/scene/recall", "tour")
        assert listener.until("/wfs/source/1/send/fills")[-1][1] == [-6]
        daemon.set("/wfs/array/*/mute", 1)
        assert listener.until("/wfs/array/fills/mute")[-1][1] == [1]
    daemon.wait_log('no array "dome"')
    daemon.set("/wfs/scene/recall", "part")
    assert sends(daemon) == [-2, -6]
    daemon.set("/wfs/source/1/delay_ms", 8)
    daemon.set("/wfs/scene/store", "kept")
    [kept] = json.loads((live.folder / "scenes/kept.json").read_text())["sources"]
    assert kept["sends"] == {"main": -2, "fills": -6, "dome": -9} and kept["delay_ms"] == 8
    daemon.set("/wfs/scene/recall", "plain")
    assert sends(daemon) == [0, 0] and daemon.ask("/wfs/source/1/delay_ms") == [0]
    daemon.set("/wfs/scene/revert")
    assert sends(daemon) == [-2, -6] and daemon.ask("/wfs/array/fills/gain_db") == [-4]


def test_settings_stay_with_the_name_through_a_restart_and_a_new_layout(live):
    daemon = start_house(live, state="state.json")
    daemon.set("/wfs/array/fills/delay_ms", 7)
    daemon.set("/wfs/array/fills/gain_db", -5)
    daemon.set("/wfs/source/1/send/main", -8)

    def levels():
        feeds = daemon.play(steady(0.6))[:, -RATE // 5:]
        return np.array([level(feed[None], 440) for feed in feeds])
    before = levels()
    assert daemon.stop() == 0
    write_layout(live, FILLS, MAIN)
    daemon.start()
    assert field.db(levels() / np.roll(before, 4)) == pytest.approx(0, abs=0.05)
    write_layout(live, MAIN, FILLS)
    daemon.set("/wfs/reload")
    wait_reloaded(daemon, 1)
    assert field.db(levels() / before) == pytest.approx(0, abs=0.05)
    assert dict(answers(daemon, message("/wfs/array/*/delay_ms"))) == {
        "/wfs/array/main/delay_ms": [0], "/wfs/array/fills/delay_ms": [7]}


def test_a_recording_has_the_sends(live):
    daemon = start_house(live)
    daemon.set("/wfs/source/1/send/main", -3)
    daemon.set("/wfs/record/start", "take")
    daemon.set("/wfs/source/1/send/fills", -12, 2)
    daemon.set("/wfs/record/stop")
    take = live.folder / "scenes/take.json"
    wait_for(take.exists, "the recording")
    scene = json.loads(take.read_text())
    assert scene["sources"][0]["sends"] == {"main": -3}
    assert [(event["sends"]["fills"], event["seconds"]) for event in scene["events"]] == [(-12, 2)]
