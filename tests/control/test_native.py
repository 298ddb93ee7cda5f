"""The /wfs addresses. They are answered with or without JACK."""

import math
import struct

import liblo
import numpy as np
import pytest
from pytest import approx

from support.control import (LAYOUT, SOURCES, Listener, answers, assert_heard_from, burst, oscsend,
                             position, refusal, start)
from support.live import bundle, live, message, wait_for  # noqa: F401
from support.programs import write_json


@pytest.fixture
def daemon(live):
    return start(live, sound=False)


def everything(daemon):
    return answers(daemon, bundle(message("/wfs/*/*/*"), message("/wfs/master/*")))


def test_numbers_come_in_any_type(daemon):
    for types, values in [("if", (-1, 2.5)), ("hd", (-1, 2.5)), ("ss", ("-1", "2,5")),
                          ("Sf", ("-1.0", 2.5))]:
        daemon.set("/wfs/source/2/position", 0, 0, 1)
        oscsend(daemon, "/wfs/source/2/position", types, *values)
        assert position(daemon, 2) == [-1, 2.5, 0]
    oscsend(daemon, "/wfs/source/2/mute", "T")
    assert daemon.ask("/wfs/source/2/mute") == [1]
    oscsend(daemon, "/wfs/source/2/type", "s", "plane")
    assert daemon.ask("/wfs/source/2/type") == ["plane"]


def test_a_method_that_the_layout_does_not_suit_is_refused(live):
    write_json(live.folder / "dipoles.json", {**LAYOUT, "speaker_model": "dipole"})
    daemon = start(live, sound=False, layout="dipoles.json")
    assert '"sdm" needs monopoles' in refusal(daemon, message("/wfs/source/1/method", "sdm"))
    assert daemon.ask("/wfs/source/1/method") == ["wfs"]


def test_a_refused_message_changes_nothing_and_says_why(daemon):
    daemon.set("/wfs/source/1/position", 1, 2)
    before = everything(daemon)
    cases = [
        (message("/wfs/source/1/position", math.nan, 0), "finite"),
        (message("/wfs/source/1/position", 1e9, 0), "out of range"),
        (message("/wfs/source/1/position", 1), "x y [z]"),
        (message("/wfs/source/1/position", "left", 0), '"left" is not a number'),
        (message("/wfs/source/1/positon", 0, 0), 'did you mean "position"'),
        (message("/wfs/source/0/mute", 1), f"use 1 to {SOURCES}"),
        (message("/wfs/source/99999999999999999999/mute", 1), "no source"),
        (message("/wfs/source/1/mute", 0.5), "whole number"),
        (message("/wfs/source/1/type", "line"), '"point", "plane"'),
        (message("/wfs/source/1/file", "a.wav"), "no sounds folder"),
        (message("/wfs/source/1/move", 0, 0, 0, -1), "out of range"),
        (message("/wfs/source/1/name", "x" * 129), "128 characters"),
        (message("/wfs/source/1/{x,gain_db}", 99), "out of range"),
        (message("/wfs/speaker/25/mute", 1), "no channel 25"),
        (message("/wfs/master/gain_db", 25), "out of range"),
        (message("/wfs/status", 1), "only be read"),
        (message("/wfs/source/1/position 0 0"), "space"),
        (message("/wfs/source/1/position", 0, 0)[:-4], "malformed"),
        (b"/wfs/master/mute 1", "plain text"),
        (bundle(message("/wfs/master/mute", 1), message("/wfs/nothing")), "whole bundle"),
        (bundle(message("/wfs/master/mute", 1)) + struct.pack(">i", -4), "malformed bundle"),
    ]
    for packet, reason in cases:
        assert reason in refusal(daemon, packet)
    assert everything(daemon) == before
    assert daemon.status()["osc"]["refused"] == len(cases)


def test_a_daws_bundle_loses_only_what_is_not_for_us(daemon):
    refusal(daemon, bundle(message("/track/1/volume", 0.5), message("/adm/obj/2/mute", 1)))
    assert daemon.ask("/wfs/source/2/mute") == [1]


def test_errors_are_never_answered(daemon):
    assert answers(daemon, message("/wfs/error", "/a", "b")) == []


def test_patterns_set_and_query(daemon):
    daemon.set("/wfs/source/*/mute", 1)
    daemon.set("/wfs/source/[!1-2]/mute", 0)
    daemon.set("/wfs/source/{1,4}/gain_*", -3)
    assert answers(daemon, message("/wfs/source/?/mute")) == [
        (f"/wfs/source/{n}/mute", [int(n < 3)]) for n in range(1, 5)]
    assert [values for _, values in answers(daemon, message("/*/source/*/gain_db"))] == [
        [-3], [0], [0], [-3]]
    assert "matches no address" in refusal(daemon, message("/wfs/*"))


def test_a_name_cannot_forge_a_log_line_or_break_the_status(daemon):
    daemon.set("/wfs/source/1/name", 'Gesang "ü"\nforged \udcff')
    assert daemon.ask("/wfs/source/1/name") == ['Gesang "ü" forged ?']
    refusal(daemon, message("/wfs/source/1/x", '"\nforged \udcff'))
    assert "forged ?" in daemon.status()["osc"]["last_refusal"]
    assert "forged" in daemon.log() and "\nforged" not in daemon.log()


def test_a_group_moves_turns_and_scales_as_one(live):
    daemon = start(live, sound=False, groups=[{"name": "pair", "sources": [1, 3]}])
    daemon.set("/wfs/source/1/position", -1, 4)
    daemon.set("/wfs/source/3/position", 1, 4)
    daemon.set("/wfs/source/3/direction", 0, -1)
    daemon.set("/wfs/group/pair/position", 2, 5)
    for _ in range(2):
        daemon.set("/wfs/group/pair/rotation", 90)
        daemon.set("/wfs/group/pair/scale", 3)
    assert position(daemon, 1) == approx([2, 2, 0])
    assert position(daemon, 3) == approx([2, 8, 0])
    assert position(daemon, 2) == [0, 0, 0]
    assert daemon.ask("/wfs/source/3/direction") == approx([1, 0, 0], abs=1e-6)

    assert "out of range" in refusal(daemon, message("/wfs/group/pair/position", 0, 9999))
    assert position(daemon, 1) == approx([2, 2, 0])

    assert answers(daemon, bundle(message("/wfs/group/rest/sources", 2, 4),
                                  message("/wfs/group/rest/mute", 1))) == []
    assert [daemon.ask(f"/wfs/source/{n}/mute")[0] for n in range(1, 5)] == [0, 1, 0, 1]
    daemon.set("/wfs/group/*/sources", 0)
    assert answers(daemon, message("/wfs/group/pair/sources"))[0][1] == [0]
    assert "no such group" in refusal(daemon, message("/wfs/group/rest/scale", 2))


def test_subscribers_hear_of_others_changes_but_not_their_own(daemon):
    with Listener(daemon.osc_port) as desk:
        assert desk.ask("/wfs/subscribe") == [60]
        desk.send("/wfs/source/1/gain_db", -6)
        desk.send("/adm/obj/1/xy", 0.5, 0.5)
        for step in range(200):
            daemon.send("/wfs/source/2/x", step)
        daemon.set("/wfs/source/2/x", -1)
        heard = desk.until("/wfs/source/2/position")
        while heard[-1][1] != [-1, 0, 0]:
            heard += desk.until("/wfs/source/2/position")
        daemon.set("/wfs/speaker/7/mute", 1)
        heard += desk.until("/wfs/speaker/7/mute")
        assert {address for address, _ in heard} == {"/wfs/source/2/position", "/wfs/speaker/7/mute"}
        assert len(heard) < 100

        desk.send("/wfs/subscribe", 0.05)
        daemon.wait_status(lambda status: status["osc"]["subscribers"] == 0)


def test_a_subscriber_sees_a_glide_and_the_meters_and_the_sound_follows(live):
    daemon = start(live)
    daemon.set("/wfs/source/2/position", -4, 0)
    with Listener(daemon.osc_port) as desk:
        daemon.set("/wfs/subscribe", 60, desk.own_port)
        liblo.send(("127.0.0.1", daemon.osc_port), "/wfs/source/2/move", 0, -4, 0, 0.5, "in_out")
        x, y, _ = desk.until("/wfs/source/2/current")[-1][1]
        assert x + y == approx(-4, abs=0.01)
        assert position(daemon, 2) == [0, -4, 0]
        wait_for(lambda: daemon.ask("/wfs/source/2/current") == approx([0, -4, 0], abs=1e-3))
        assert_heard_from(daemon.play(burst(), source=2), [0, -4])

        daemon.tape(np.full(10 * 48000, 0.1), source=2, channels=[1])
        wait_for(lambda: desk.until("/wfs/meters/sources")[-1][1] == approx(
            [1, -120, -20, -120, -120], abs=0.5))
        assert len(desk.until("/wfs/meters/speakers")[-1][1]) == 1 + 24


def test_the_status_hints_at_why_nothing_moves(live):
    daemon = start(live)
    assert daemon.status()["hints"] == []
    daemon.play(burst(), source=2, channels=[1])
    daemon.set("/wfs/source/3/position", 0, 3)
    unplaced, silent = daemon.status()["hints"]
    assert "source 2 has sound but was never placed" in unplaced
    assert "source 3 is moved but has no sound" in silent
    daemon.set("/wfs/source/2/position", 0, 3)
    assert daemon.status()["hints"] == [silent]
