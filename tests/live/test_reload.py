"""SIGHUP and /wfs/reload."""

import signal
import socket
import urllib.request

import numpy as np
import pytest

from support.live import free_port, wait_for
from support.render import RATE
from support.tones import assert_unbroken, envelope, loudest, steady, write_tone
from support.venue import FRONT, LEFT, ring, stalled, wait_reloaded


def hang_up(daemon):
    daemon.process.send_signal(signal.SIGHUP)


def ask_by_osc(daemon):
    daemon.send("/wfs/reload")


def record_around(daemon, action, **options):
    tape = daemon.tape(steady(), **options)
    tape.wait(RATE // 2)
    action()
    tape.wait(RATE // 4)
    return tape.stop()


def reload_and_wait(daemon, request=hang_up, count=1):
    request(daemon)
    wait_reloaded(daemon, count)


@pytest.mark.parametrize("request_reload", [hang_up, ask_by_osc])
def test_a_new_layout_fades_in(venue, request_reload):
    daemon = venue.start()
    # Far enough that a new engine is empty for longer than the crossfade lasts.
    daemon.set("/wfs/source/1/position", -60, 0)
    daemon.record(0.3)
    quieter = ring()
    quieter["speakers"][0]["gain_db"] = -6
    venue.layout(quieter)

    feeds = record_around(daemon, lambda: reload_and_wait(daemon, request_reload))[:, RATE // 5:]
    assert_unbroken(feeds)
    levels = envelope(feeds[:, RATE // 5:], 1200)
    assert levels[-1] / levels[0] == pytest.approx(0.5, rel=0.02)
    assert levels.min() > 0.98 * levels[-1]
    assert loudest(feeds[:, -RATE // 10:]) == LEFT


def test_channels_and_sources_come_and_go(venue, live):
    live.jack(playback=12)
    daemon = venue.start()
    venue.layout(ring(12))
    venue.config(sources=6, threads=2)
    assert_unbroken(record_around(daemon, lambda: reload_and_wait(daemon)))
    assert live.server.connections()[daemon.port("out_12")] == ["system:playback_12"]
    daemon.set("/wfs/source/6/position", 2, 0)
    assert loudest(daemon.play(steady(0.5), source=6)) == 10

    venue.layout(ring(6))
    venue.config(sources=2)
    feeds = record_around(daemon, lambda: reload_and_wait(daemon, count=2))
    assert_unbroken(feeds)
    assert feeds[11].any() and not feeds[6:, -RATE // 10:].any()
    assert len([port for port in live.server.connections() if daemon.name in port]) == 6 + 2


def test_a_file_plays_on_through_a_burst_of_reloads(venue):
    write_tone(venue.folder / "tone.wav")
    venue.scene({"id": 1, "file": "tone.wav", "loop": True, "position": [0, 2]})
    daemon = venue.start()

    def burst():
        for _ in range(50):
            ask_by_osc(daemon)
        wait_reloaded(daemon, 2)
    assert_unbroken(record_around(daemon, burst, source=2))


def test_a_new_ceiling_holds(venue):
    daemon = venue.start()
    venue.config(limiter={"ceiling_db": -40})
    reload_and_wait(daemon)
    assert 0.005 < np.abs(daemon.play(10 * steady(0.3))).max() <= 0.01
    assert daemon.status()["limited"] > 0


def test_what_is_bad_is_refused_and_the_old_plays_on(venue):
    daemon = venue.start()

    def refused(cause):
        hang_up(daemon)
        daemon.wait_status(lambda s: cause in s["last_error"] and s["state"] == "running")

    def try_each():
        venue.layout({"speakers": [{"positon": [0, 1]}]})
        ask_by_osc(daemon)
        wait_for(lambda: daemon.receive() and daemon.errors, "/wfs/error")
        venue.layout({"speakers": [{"position": [0, 1], "gain_bd": 0}]})
        refused('did you mean "gain_db"')
        venue.layout(ring(12))
        venue.config(limiter={"ceiling_db": 6})
        refused("limiter.ceiling_db")
        with socket.create_server(("127.0.0.1", 0)) as taken:
            venue.config(osc={"tcp": taken.getsockname()[1]})
            refused(str(taken.getsockname()[1]))

    assert_unbroken(record_around(daemon, try_each))
    assert "layout.json" in str(daemon.errors[0])
    assert 'did you mean "position"' in str(daemon.errors[0])
    assert daemon.status()["reloads"] == 0
    assert daemon.port("out_9") not in daemon.server.connections()


def test_a_refusal_outlasts_the_reload_before_it(venue):
    daemon = venue.start()
    with stalled(daemon.server):
        venue.layout(ring(12))
        ask_by_osc(daemon)
        daemon.ask("/wfs/master/mute")  # answered once the files are read
        venue.config(limiter={"ceiling_db": 6})
        hang_up(daemon)
        daemon.wait_status(lambda status: "limiter.ceiling_db" in status["last_error"])
        assert daemon.status()["reloads"] == 0
    wait_reloaded(daemon)
    assert "limiter.ceiling_db" in daemon.status()["last_error"]
    venue.config()
    reload_and_wait(daemon, count=2)
    assert daemon.status()["last_error"] == ""


def test_a_reload_without_jack_holds_when_it_comes(venue, live):
    daemon = venue.start(state="waiting")
    port = free_port(socket.SOCK_STREAM)
    venue.layout(ring(12))
    venue.config(web={"listen": port})
    hang_up(daemon)
    daemon.wait_status(lambda status: status["reloads"] == 1)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    assert direct.open(f"http://127.0.0.1:{port}/").status == 200
    live.jack()
    assert wait_reloaded(daemon)["engine"]["channels"] == 12


def test_the_log_says_when_a_layout_does_not_suit_a_method(venue):
    venue.scene({"id": 2, "position": [0, 2], "method": "hoa"},
                {"id": 3, "position": [2, 0], "method": "sdm"})
    venue.layout(ring(speaker_model="line"))
    daemon = venue.start()
    daemon.wait_log('source 3 and any like it play as WFS: "sdm" needs')
    assert "source 2 and" not in daemon.log()

    venue.layout(ring(reference=[0.5, 0]))
    reload_and_wait(daemon)
    daemon.wait_log('source 2 and any like it play as WFS: "hoa" needs')
    assert daemon.log().count("source 3 and") <= 2


@pytest.mark.parametrize("command", [("/wfs/speaker/1/mute", 1), ("/wfs/master/gain_db", -60)])
def test_a_command_is_heard_at_once_during_a_reload(venue, command):
    venue.scene({"id": 1, "position": [0, 2]}, room={"t60": 2})
    daemon = venue.start()
    tape = daemon.tape(steady(), channels=[FRONT])
    tape.wait(RATE // 4)
    hang_up(daemon)
    daemon.wait_status(lambda status: status["reloads"] == 1)
    tape.wait(RATE // 10)
    daemon.set(*command)
    sent = tape.frames
    assert daemon.status()["state"] == "reloading"
    wait_reloaded(daemon)
    tape.wait(RATE // 5)
    feeds = tape.stop()
    assert envelope(feeds[:, sent + RATE // 10:]).max() < 0.01 * envelope(feeds[:, :sent]).max()


def test_a_fade_goes_on_through_a_reload(venue):
    daemon = venue.start()
    tape = daemon.tape(steady(), channels=[FRONT])
    tape.wait(RATE // 4)
    daemon.set("/wfs/source/1/gain_db", -60, 30)
    began = tape.wait(RATE // 4)
    reload_and_wait(daemon)
    tape.wait(RATE // 4)
    levels = envelope(tape.stop()[:, began:], 1200)
    steps = np.diff(levels)
    assert np.abs(steps / np.median(steps) - 1).max() < 0.1
