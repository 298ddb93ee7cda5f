"""Other systems' messages, sent by liblo's clients."""

import math
import subprocess
import unicodedata

import liblo
import numpy as np
import pytest
from pytest import approx

from support import field
from support.control import (SPEAKERS, Listener, answers, assert_heard_from, burst, oscsend, position,
                             refusal, start)
from support.live import live, message, wait_for  # noqa: F401
from support.programs import ROOT, wfs, write_json
from support.render import tone

# The ring's radius is 2 m, so 1 is 4 m in ADM-OSC and 2 m in SpatGRIS. Each case moves source 2.
LEFT, AHEAD_RIGHT = [-3, 0, 0], [2, 2, 0]
DIAGONAL = math.sqrt(2)
PLACES = {
    "native": [(["/wfs/source/2/position", "ff", -3, 0], LEFT),
               (["/wfs/source/2/move", "ffff", 2, 2, 0, 0], AHEAD_RIGHT)],
    "adm": [(["/adm/obj/2/aed", "fff", 90, 0, 0.75], LEFT),
            (["/adm/obj/2/xyz", "fff", 0.5, 0.5, 0], AHEAD_RIGHT)],
    "ds100": [(["/dbaudio1/positioning/source_position_xy/2", "ff", -3, 0], LEFT),
              (["/dbaudio1/coordinatemapping/source_position_xy/1/2", "ff", 0.75, 0.75],
               AHEAD_RIGHT)],
    "spatgris": [(["/spat/serv", "sifffff", "deg", 2, -90, 0, 1.5, 0, 0], LEFT),
                 (["/spat/serv", "sifffff", "car", 2, 1, 1, 0, 0, 0], AHEAD_RIGHT),
                 (["/spat/serv", "iffffff", 1, 1.5 * math.pi, math.pi / 2, 0, 0, 1, 0], [-2, 0, 0]),
                 (["/spat/serv", "sifffff", "pol", 2, math.pi / 4, 0, DIAGONAL, 0, 0], AHEAD_RIGHT)],
    "wonder": [(["/WONDER/source/position", "iff", 1, -3, 0], LEFT),
               (["/WONDER/source/position3D", "iffff", 1, 2, 2, 0, 0], AHEAD_RIGHT)],
}


@pytest.mark.parametrize("dialect", PLACES)
def test_left_is_left_and_ids_land_on_their_source(live, dialect):
    daemon = start(live)
    for words, place in PLACES[dialect]:
        oscsend(daemon, *words)
        assert position(daemon, 2) == approx(place, abs=1e-4)
        assert position(daemon, 1) == position(daemon, 3) == [0, 0, 0]
        assert_heard_from(daemon.play(burst(), source=2), place)


def test_a_wonder_plane_wave_travels_along_its_angle(live):
    daemon = start(live)
    oscsend(daemon, "/WONDER/source/angle", "if", 0, 90)
    assert daemon.ask("/wfs/source/1/direction") == [0, 0, 0]
    oscsend(daemon, "/WONDER/source/type", "ii", 0, 0)
    assert_heard_from(daemon.play(burst()), [0, -1])
    oscsend(daemon, "/WONDER/source/angle", "if", 0, 0)
    assert_heard_from(daemon.play(burst()), [-1, 0])
    oscsend(daemon, "/WONDER/source/deactivate", "i", 0)
    assert not daemon.play(burst())[:, 4800:].any()


def level_db(feeds):
    frequencies = [180, 220, 260]
    pressure = field.pressure(field.spectra(feeds, frequencies), frequencies, SPEAKERS, [0, 0])
    return field.db(np.linalg.norm(pressure))


def test_adm_gain_width_and_dref_are_heard(live):
    daemon = start(live)
    oscsend(daemon, "/adm/obj/1/dmax", "f", 12)
    oscsend(daemon, "/adm/obj/1/xy", "ff", 0, 0.5)
    narrow = daemon.play(burst())
    oscsend(daemon, "/adm/obj/1/dref", "f", 1)
    assert level_db(daemon.play(burst())) - level_db(narrow) == approx(-6, abs=0.3)
    oscsend(daemon, "/adm/obj/1/gain", "f", 2)
    assert level_db(daemon.play(burst())) - level_db(narrow) == approx(0, abs=0.3)

    oscsend(daemon, "/adm/obj/1/w", "f", 0.6)
    wide = daemon.play(burst())
    assert level_db(wide) - level_db(narrow) == approx(0, abs=3)

    def share_ahead(feeds):
        power = (feeds ** 2).sum(axis=1)
        return power[SPEAKERS[:, 1] > 1.2].sum() / power.sum()
    assert share_ahead(wide) < share_ahead(narrow) - 0.15


def test_adm_clamps_and_answers_every_query(live):
    daemon = start(live, sound=False)
    for key, sent, held in [
            ("xyz", (5.0, -0.25, -5.0), (1, -0.25, -1)), ("x", (0.5,), (0.5,)), ("y", (2,), (1,)),
            ("z", (0,), (0,)), ("xy", (0.1, 0.2), (0.1, 0.2)), ("aed", (200, -100, 2), (180, -90, 1)),
            ("azim", (30,), (30,)), ("elev", (10,), (10,)), ("dist", (-1,), (0,)), ("w", (3,), (1,)),
            ("gain", (-1,), (0,)), ("gain", (0.5,), (0.5,)), ("mute", (7,), (1,)),
            ("dref", (0,), (0,)), ("dref", (0.3,), (0.3,)), ("dmax", (21.5,), (21.5,))]:
        liblo.send(("127.0.0.1", daemon.osc_port), f"/adm/obj/3/{key}", *sent)
        assert daemon.ask(f"/adm/obj/3/{key}") == approx(held, abs=1e-6), key
    assert daemon.ask("/adm/obj/3/dref") == approx([0.3])

    # The angles outlast a visit to the centre.
    daemon.set("/adm/obj/3/dist", 0.5)
    assert daemon.ask("/adm/obj/3/aed") == approx([30, 10, 0.5])
    daemon.set("/wfs/source/3/position", -10.75, 0)
    assert daemon.ask("/adm/obj/3/aed") == approx([90, 0, 0.5])

    daemon.set("/adm/obj/[1-2]/name", "kick")
    assert [values[0] for _, values in answers(daemon, message("/adm/obj/*/name"))] == [
        "kick", "kick", "", ""]
    daemon.set("/adm/lis/ypr", -45, 30, 500)
    assert daemon.ask("/adm/lis/ypr") == [-45, 30, 180]
    assert daemon.ask("/wfs/source/1/near") == [0]


def test_the_config_maps_each_space_onto_the_venue(live):
    daemon = start(live, sound=False, osc={
        "adm": {"scale": [10, 20, 1], "offset": [0, 1]},
        "wonder": {"scale": [1, -1, 1]},
        "spatgris": {"scale": 5, "rotation": 90},
        "ds100": {"rotation": 180, "areas": [{"from": [-6, 4], "to": [6, 10]}]}})
    for words, place in [
            (["/adm/obj/1/xy", "ff", -0.5, 0.5], [-5, 11, 0]),
            (["/WONDER/source/position", "iff", 0, 1, 2], [1, -2, 0]),
            (["/spat/serv", "sifffff", "car", 1, 0, 1, 0, 0, 0], [-5, 0, 0]),
            (["/dbaudio1/coordinatemapping/source_position_xy/1/1", "ff", 0.25, 1], [3, -10, 0])]:
        oscsend(daemon, *words)
        assert position(daemon) == approx(place, abs=1e-5)
    assert daemon.ask("/dbaudio1/positioning/source_position/1") == approx([-3, 10, 0])


def test_senders_get_the_replies_that_show_online(live):
    with Listener(0) as plugin:
        port = {"reply_port": plugin.own_port}
        daemon = start(live, sound=False, osc={"ds100": port, "adm": port})
        oscsend(daemon, "/ping")
        assert plugin.receive() == ("/pong", [])
        for address, value in [("/dbaudio1/positioning/source_spread/2", 0.25),
                               ("/dbaudio1/positioning/source_delaymode/2", 0),
                               ("/dbaudio1/positioning/source_delaymode/2", 1),
                               ("/dbaudio1/matrixinput/reverbsendgain/2", -12.0),
                               ("/dbaudio1/matrixinput/gain/2", -6.0),
                               ("/adm/obj/2/mute", 1)]:
            daemon.set(address, value)
            oscsend(daemon, address)
            for _ in ("set", "query") if "dbaudio1" in address else ("query",):
                reply = plugin.receive()
                assert reply == (address, [value]) and type(reply[1][0]) is type(value)
        assert plugin.receive(0) is None
    daemon.send("/WONDER/stream/visual/connect", "score")
    assert daemon.receive()[0] == "/WONDER/stream/visual/ping"


def ds100(daemon, address, *values):
    """The values that a set or a query is answered with."""
    [(answered, held)] = answers(daemon, message(f"/dbaudio1/{address}", *values))
    assert answered == f"/dbaudio1/{address}".rstrip("/")
    return held


def test_the_ds100s_default_spread_is_an_ordinary_source(live):
    daemon = start(live, sound=False)
    assert ds100(daemon, "positioning/source_spread/1") == [0.5]
    for spread, width in (0.5, 0), (0.25, 0), (0.75, 0.5), (1.0, 1), (0.0, 0):
        assert ds100(daemon, "positioning/source_spread/1", spread) == [spread]
        assert daemon.ask("/wfs/source/1/width") == [width]


def test_a_ds100_area_can_swap_its_axes(live):
    area = {"from": [-6, 4], "to": [6, 10], "swap": True}
    daemon = start(live, sound=False, osc={"ds100": {"areas": [area]}})
    assert ds100(daemon, "coordinatemapping/source_position_xy/1/1", 0.5, 0.25) == [0.5, 0.25]
    assert position(daemon) == [-3, 7, 0]
    assert ds100(daemon, "coordinatemapping/source_position_x/1/1", 1.0) == [1]
    assert position(daemon) == [-3, 10, 0]


def test_a_consoles_outputs_meters_and_device_name(live):
    daemon = start(live)
    assert ds100(daemon, "settings/devicename") == ["wfsd"]
    assert ds100(daemon, "matrixoutput/gain/3", -6.0) == daemon.ask("/wfs/speaker/3/gain_db") == [-6]
    assert ds100(daemon, "matrixoutput/mute/2", 1) == daemon.ask("/wfs/speaker/2/mute") == [1]
    daemon.set("/wfs/source/1/position", 0, 3)
    ds100(daemon, "matrixinput/gain/1", -6.0)
    ds100(daemon, "matrixinput/mute/1", 1)
    daemon.record(0.1)
    tape = daemon.tape(tone(200, 60, 0.1), channels=[1])

    def meter(name, number=1):
        return ds100(daemon, f"matrix{name}/{number}")[0]
    wait_for(lambda: meter("input/levelmeterpremute") == approx(-26, abs=0.3), "the input's level")
    assert meter("input/levelmeterpostmute") == -120
    ds100(daemon, "matrixinput/mute/1", 0)
    wait_for(lambda: meter("input/levelmeterpostmute") == approx(-26, abs=0.3), "the level after")
    tape.wait(24000)
    level, muted = meter("output/levelmeterpostmute"), meter("output/levelmeterpostmute", 2)
    assert level == approx(field.db(np.abs(tape.stop()[0, -4800:]).max()), abs=1) and muted == -120


def test_a_consoles_delays_and_function_groups(live):
    def row(name, y, **keys):
        return {"name": name, "speakers": [{"line": {"from": [-1, y], "to": [1, y], "count": 4}, **keys}]}
    arrays = [row("main", 3), {**row("fills", -1, delay_ms=2, invert=True), "reference": [0, -3]}]
    write_json(live.folder / "house.json", {"reference": [0, 0], "arrays": arrays})
    daemon = start(live, sound=False, layout="house.json")
    assert [values for _, values in answers(daemon, message("/dbaudio1/functiongroup/name/*"))] == [
        ["main"], ["fills"]]
    for address, value in [("status/matrixinputcount", 4), ("status/matrixoutputcount", 8),
                           ("matrixoutput/delay/5", 2), ("matrixoutput/polarity/5", 1),
                           ("matrixoutput/polarity/4", 0), ("matrixinput/delayenable/3", 1)]:
        assert ds100(daemon, address) == [value]
    delay, send = "source/3/delay_ms", "source/3/send/fills"
    for address, value, ours, held in [
            ("functiongroup/delay/2", 12.5, "array/fills/delay_ms", 12.5),
            ("matrixinput/delay/3", 20.0, delay, 20), ("matrixinput/delayenable/3", 0, delay, 0),
            ("matrixinput/delay/3", 30.0, delay, 0), ("matrixinput/delayenable/3", 1, delay, 30),
            ("soundobjectrouting/gain/2/3", -6.0, send, -6), ("soundobjectrouting/mute/2/3", 1, send, -120),
            ("soundobjectrouting/mute/2/3", 1, send, -120), ("soundobjectrouting/mute/2/3", 0, send, -6),
            ("soundobjectrouting/mute/2/3", 1, send, -120), ("soundobjectrouting/gain/2/3", -3.0, send, -120),
            ("soundobjectrouting/mute/2/3", 0, send, -3), ("soundobjectrouting/mute/2/3", 1, send, -120)]:
        assert ds100(daemon, address, value) == ds100(daemon, address) == [value]
        assert daemon.ask(f"/wfs/{ours}") == [held], address
    daemon.set(f"/wfs/{send}", -10)
    assert ds100(daemon, "soundobjectrouting/mute/2/3") == [0]
    assert ds100(daemon, "soundobjectrouting/gain/2/3") == [-10]
    assert daemon.ask("/wfs/source/3/send/main") == daemon.ask("/wfs/source/2/send/fills") == [0]
    assert ds100(daemon, "functiongroup/delay/1", -5.0) == [0]
    assert "arrays are 1 to 2" in refusal(daemon, message("/dbaudio1/functiongroup/delay/3", 1.0))


def test_a_console_recalls_cues_by_number(live):
    daemon = start(live, sound=False)
    for x, name in enumerate(["1 Opening", "2 Storm", "2.05 Drips", "2.5 Rain", "20 End"], 1):
        write_json(live.folder / "scenes" / f"{name}.json", {"sources": [{"position": [x, 3]}]})
    for values, index, x in ((2,), "2.00", 2), ((2, 5), "2.05", 3), ((20, 0), "20.00", 5), ((2.5,), "2.50", 4):
        assert ds100(daemon, "scene/recall/", *values) == [index]
        assert position(daemon) == [x, 3, 0]
    assert "starts with 3" in refusal(daemon, message("/dbaudio1/scene/recall", 3))
    oscsend(daemon, "/dbaudio1/scene/next")
    wait_for(lambda: position(daemon) == [5, 3, 0], "the next cue")
    assert ds100(daemon, "scene/scenename") == ["20 End"]
    oscsend(daemon, "/dbaudio1/scene/previous", "i", 1)
    wait_for(lambda: position(daemon) == [4, 3, 0], "the previous cue")
    assert ds100(daemon, "scene/sceneindex") == ["2.50"]


def test_a_cue_that_was_saved_on_a_mac_is_found_by_its_typed_name(live):
    daemon = start(live, sound=False)
    on_disk = unicodedata.normalize("NFD", "Bühne")
    for x, name in enumerate(["Anfang", on_disk], 1):
        write_json(live.folder / "scenes" / f"{name}.json", {"sources": [{"position": [x, 3]}]})
    daemon.set("/adm/env/change", "Bühne")
    wait_for(lambda: position(daemon) == [2, 3, 0], "the cue")
    daemon.set("/wfs/scene/previous")
    wait_for(lambda: position(daemon) == [1, 3, 0], "the cue before it")
    daemon.set("/wfs/scene/store", "Bühne")
    assert daemon.ask("/wfs/scene/list") == ["Anfang", on_disk]


def test_a_fader_at_the_bottom_is_silence(live):
    daemon = start(live)
    daemon.set("/wfs/source/1/position", 0, 3)
    daemon.set("/wfs/group/band/sources", 2, 3)
    for address in ("/wfs/source/1/gain_db", "/wfs/source/1/room_db", "/wfs/master/gain_db",
                    "/wfs/speaker/1/gain_db", "/dbaudio1/matrixinput/gain/1",
                    "/dbaudio1/matrixinput/reverbsendgain/1", "/dbaudio1/matrixoutput/gain/1",
                    "/wfs/array/main/gain_db", "/wfs/source/1/send/main", "/wfs/group/band/gain_db",
                    "/dbaudio1/soundobjectrouting/gain/1/1"):
        for kind, bottom in ("i", -144), ("f", "-inf"), ("s", "-inf"):
            oscsend(daemon, address, kind, bottom)
            assert daemon.ask(address) == [-120], address
            daemon.set(address, 0)
    oscsend(daemon, "/adm/obj/2/gain", "f", "-inf")
    assert daemon.ask("/wfs/source/2/gain_db") == [-120]
    for loud in math.inf, math.nan:
        assert "finite" in refusal(daemon, message("/wfs/master/gain_db", loud))
    write_json(live.folder / "scenes" / "out.json", {"sources": [{"id": 1, "gain_db": -144}]})
    daemon.set("/wfs/scene/recall", "out")
    assert not daemon.play(burst())[:, 4800:].any()
    wfs("ctl", "--osc", daemon.osc_port, "/wfs/master/gain_db", "-inf")
    assert daemon.ask("/wfs/master/gain_db") == [-120]


def test_spatgris_clears_a_source_until_its_next_position(live):
    daemon = start(live, sound=False)
    for muted_before in (0, 1):
        daemon.set("/wfs/source/1/mute", muted_before)
        oscsend(daemon, "/spat/serv", "si", "clr", 1)
        assert daemon.ask("/wfs/source/1/mute") == [1]
        oscsend(daemon, "/spat/serv", "sifffff", "deg", 1, 0, 0, 1, 0.5, 0)
        assert daemon.ask("/wfs/source/1/mute") == [muted_before]
    assert daemon.ask("/wfs/source/1/width") == [0.5]


def test_controlgris_on_a_dome_keeps_its_sources_on_the_dome(live):
    daemon = start(live, sound=False)
    oscsend(daemon, "/spat/serv", "iffffff", 0, 0, math.pi / 4, 0, 0, 0.5, 0)
    assert position(daemon) == approx([0, DIAGONAL, DIAGONAL], abs=1e-4)
    colour = message("/spat/serv", "colour", 0, 0xff0000).replace(b",sii", b",sir")
    assert answers(daemon, colour) == []


def test_wonder_glides_for_the_duration_and_not_for_the_timestamp(live):
    daemon = start(live)
    daemon.set("/wfs/source/[1-4]/position", 0, 3)
    oscsend(daemon, "/WONDER/source/position", "ifffff", 0, 4, 3, 1, 0, 600)
    oscsend(daemon, "/WONDER/source/position", "iffff", 1, 4, 3, 600, 0)
    oscsend(daemon, "/WONDER/source/position3D", "ifffff", 2, 4, 3, 1, 600, 0)
    oscsend(daemon, "/WONDER/source/position", "ifffff", 3, 4, 3, 1, 1e6, 0)
    wait_for(lambda: daemon.ask("/wfs/source/4/current") == approx([4, 3, 1]))
    for source in 1, 2, 3:
        assert position(daemon, source)[0] == 4 and daemon.ask(f"/wfs/source/{source}/current")[0] < 1


def test_the_pure_data_recipe(live):
    daemon = start(live)
    patch = (ROOT / "docs" / "recipes.md").read_text().split("```pd\n")[1].split("```")[0]
    assert "127.0.0.1 4001" in patch
    (live.folder / "wfs.pd").write_text(patch.replace("4001", str(daemon.osc_port)))
    with subprocess.Popen(["pd", "-nogui", "-nosound", "-nomidi", "-nrt", "-noprefs",
                           live.folder / "wfs.pd"]) as pd:
        try:
            wait_for(lambda: position(daemon) == [-2, 4, 0], "Pd's message")
        finally:
            pd.kill()
    assert_heard_from(daemon.play(burst()), [-2, 4])
