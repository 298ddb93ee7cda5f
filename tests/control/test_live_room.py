"""The room and the air over OSC, and how they and beds are saved."""

import json

import numpy as np
import pytest

from support.control import Listener, answers, burst, refusal, start
from support.live import bundle, live, message  # noqa: F401
from support.programs import write_json
from support.render import RATE

HALL = {
    "room": {"size": [20, 30, 12], "center": [0, 2, 4], "t60": [2, 2, 1.5, 1.5, 1, 1, 0.5],
             "order": 1, "predelay_ms": 30},
    "air": {"temperature": 25},
    "sources": [{"position": [0, 6], "room_db": -3}],
    "beds": [{"format": "5.1", "gain_db": -6}],
}


def everything(daemon):
    """Each setting of the room, the air and the sources."""
    queries = ["/wfs/room", "/wfs/air", "/wfs/{room,air}/*", "/wfs/source/*/*"]
    return {address: values for query in queries for address, values in answers(daemon, message(query))
            if not address.endswith("/current")}


def test_a_room_is_heard_only_while_it_is_on(live):
    daemon = start(live)
    daemon.set("/wfs/source/1/position", 0, 3)

    def tail_db():
        feeds = daemon.play(np.r_[burst(), np.zeros(RATE // 2)])
        return 10 * np.log10(np.sum(feeds[:, -RATE // 4:] ** 2) / np.sum(feeds ** 2) + 1e-20)
    daemon.set("/wfs/room/t60", 2)
    assert tail_db() < -90
    daemon.set("/wfs/room", 1)
    assert tail_db() > -30
    daemon.set("/wfs/room", 0)
    assert daemon.ask("/wfs/room/t60") == [2]
    daemon.record(0.5)
    assert tail_db() < -50


def test_keys_have_the_limits_of_a_scene(live):
    daemon = start(live, sound=False)
    assert "neither walls nor reverberation" in refusal(daemon, message("/wfs/room", 1))
    daemon.set("/wfs/room/absorption", 0.5, 0.5, 0.25, 0.25, "0,125", 0.75)
    assert daemon.ask("/wfs/room/absorption") == [0.5, 0.5, 0.25, 0.25, 0.125, 0.75, 0.75]
    assert daemon.ask("/wfs/room/t60") == ["default"]
    daemon.set("/wfs/room/size", 10, 12, 4)
    daemon.set("/wfs/room", "on")
    before = everything(daemon)
    for words, reason in [(("room/order", 5), "room.order: "), (("room/t60", 1, 2), "has 2 values"),
                          (("room/center", 9, 0, 0), "outside the room"),
                          (("room/size", "default"), "neither walls"),
                          (("room/size", float("nan"), 1, 1), "number"),
                          (("air/humidity", 0), "air.humidity: ")]:
        text = refusal(daemon, message("/wfs/" + words[0], *words[1:]))
        assert reason in text and "settings:" not in text
    refusal(daemon, bundle(message("/wfs/room/order", 1), message("/wfs/room/reflections", 99)))
    assert everything(daemon) == before


def test_a_subscriber_hears_of_what_changed(live):
    daemon = start(live, sound=False)
    write_json(live.folder / "scenes/damp.json", {"air": True})
    with Listener(daemon.osc_port) as listener:
        listener.set("/wfs/subscribe", 30)
        daemon.set("/wfs/room/order", 3)
        assert listener.until("/wfs/room/order") == [("/wfs/room/order", [3])]
        daemon.set("/wfs/scene/recall", "damp")
        assert dict(listener.until("/wfs/scene/recall")) == {
            "/wfs/room/order": [2], "/wfs/air": [1], "/wfs/scene/recall": ["damp"]}


def test_a_room_and_beds_survive_store_recall_and_a_restart(live):
    daemon = start(live, sound=False, sources=7, flags=["--state", live.folder / "state.json"])
    write_json(live.folder / "scenes/hall.json", HALL)
    write_json(live.folder / "scenes/dry.json", {"sources": [{"position": [1, 1]}] * 7})
    daemon.set("/wfs/scene/recall", "hall")
    daemon.set("/wfs/room/reflections", 3)
    hall = everything(daemon)
    assert hall["/wfs/room/t60"] == HALL["room"]["t60"]
    assert [hall[f"/wfs/source/{n}/type"] for n in (3, 4, 5)] == [["plane"], ["center"], ["lfe"]]
    assert hall["/wfs/source/5/gain_db"] == [4]

    daemon.set("/wfs/scene/store", "copy")
    daemon.set("/wfs/record/start", "take")
    daemon.set("/wfs/record/stop")
    assert json.loads((live.folder / "scenes/take.json").read_text())["room"]["reflections"] == 3
    daemon.set("/wfs/scene/recall", "dry")
    assert daemon.ask("/wfs/room") == daemon.ask("/wfs/air") == [0]
    daemon.set("/wfs/scene/recall", "copy")
    assert everything(daemon) == hall

    assert daemon.stop() == 0
    assert everything(daemon.start("waiting")) == hall


@pytest.mark.parametrize("kind", ["plane", "center"])
def test_a_source_with_only_a_direction_is_asked_for_that(live, kind):
    daemon = start(live)
    daemon.set("/wfs/source/1/type", kind)
    daemon.play(burst())
    [hint] = daemon.status()["hints"]
    assert hint.endswith("/wfs/source/1/direction")
    daemon.set("/wfs/source/1/direction", 0, -1)
    assert daemon.status()["hints"] == []
