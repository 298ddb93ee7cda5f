"""JACK is late, dies, or changes under the daemon."""

import subprocess
import time

import pytest

from support.jack_server import end
from support.live import bundle, message, wait_for
from support.render import RATE
from support.tones import HZ, assert_unbroken, envelope, loudest, pitch, steady, write_tone
from support.venue import LEFT, RIGHT, hear


def wait_connected(server, port, peers):
    wait_for(lambda: sorted(server.connections().get(port, ["none"])) == peers, f"{port}: {peers}")


def test_it_waits_for_jack_and_takes_control_meanwhile(venue, live):
    daemon = venue.start(state="waiting")
    daemon.set("/wfs/source/1/position", -2, 0)
    assert daemon.ask("/wfs/source/1/position") == [-2, 0, 0]
    daemon.wait_log("waiting for JACK")

    live.jack()
    daemon.wait_status(lambda status: status["state"] == "running")
    assert loudest(daemon.play(steady(0.2))) == LEFT
    assert daemon.log().count("waiting for JACK") == 1


def test_waiting_keeps_out_of_jacks_database(venue):
    """A client that opens it just as jackd ends can leave it so damaged that `jack_lsp` crashes."""
    daemon = venue.start(state="waiting")
    daemon.stop()
    script = """mount -t tmpfs tmpfs /dev/shm || exit
        jack_lsp; truncate --size=0 /dev/shm/jack_db-0/__db.002
        jack_lsp; [ "$(kill -l $?)" = BUS ] && exec "$@" """
    daemon.command[:0] = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh"]
    daemon.start("waiting")
    daemon.wait_status(lambda status: "no JACK server" in status["last_error"])


@pytest.mark.parametrize("death", ["kill", "stop"])
def test_connections_and_sources_outlive_the_server(venue, live, death):
    write_tone(venue.folder / "tone.wav")
    venue.scene({"id": 1, "file": "tone.wav", "loop": True, "position": [0, 2]})
    daemon = venue.start()
    live.server.run("jack_connect", daemon.port("out_5"), "system:playback_1")
    daemon.wait_status(lambda status: status["jack"]["connected_outputs"] == 3)
    before = live.server.connections()
    assert before[daemon.port("out_2")] == ["system:playback_2"]
    assert before[daemon.port("in_2")] == ["system:capture_2"]

    getattr(live.server, death)()
    daemon.wait_status(lambda status: status["state"] == "waiting")
    daemon.set("/wfs/source/1/position", 2, 0)
    live.jack(rate=96000)
    returned = time.monotonic()
    status = daemon.wait_status(lambda status: status["state"] == "running")
    print("reconnected after", time.monotonic() - returned)

    assert status["engine"]["rate"] == 96000
    assert live.server.connections() == before
    feeds = hear(daemon, lambda feeds: envelope(feeds).min() > 0)
    assert loudest(feeds) == RIGHT
    assert pitch(feeds, 96000) == pytest.approx(HZ, abs=4)


def test_the_period_changes_while_it_plays(venue, live):
    write_tone(venue.folder / "tone.wav")
    venue.scene({"id": 1, "file": "tone.wav", "loop": True, "position": [0, 2]})
    daemon = venue.start()
    for period in 4096, 16:
        live.server.run("jack_bufsize", period)
        daemon.wait_status(lambda status, wanted=period: status["jack"]["period"] == wanted)
        assert_unbroken(daemon.record(0.5))
    assert daemon.status()["jack"]["connections"] == 1


def test_ports_that_appear_late_are_connected(venue, live):
    venue.config(jack={"inputs": {"ports": "^late.*:output", "first": 2},
                       "outputs": ["system:playback_2", {"ports": "^late.*:input", "first": 7}]})
    daemon = venue.start()
    assert live.server.connections()[daemon.port("out_1")] == ["system:playback_2"]
    name = f"late{daemon.osc_port}"
    for _ in range(2):
        late = subprocess.Popen(["jack_thru", name], env=live.server.environment)
        try:
            wait_connected(live.server, daemon.port("out_8"), [f"{name}:input_2"])
            wait_connected(live.server, daemon.port("in_2"), [f"{name}:output_1"])
        finally:
            end(late)
        wait_connected(live.server, daemon.port("out_8"), [])


def test_a_connection_broken_by_hand_stays_broken(venue, live):
    daemon = venue.start()
    live.server.run("jack_disconnect", daemon.port("out_2"), "system:playback_2")
    daemon.wait_status(lambda status: status["jack"]["connected_outputs"] == 1)
    daemon.record(0.3)
    assert live.server.connections()[daemon.port("out_2")] == []


def test_a_client_that_restarts_unseen_is_connected_afresh(venue, live, preload):
    hold = venue.folder / "hold"
    venue.config(jack={"outputs": "^quick:input"})
    live.jack()
    command = ["jack_thru", "quick"]
    quick = subprocess.Popen(command, env=live.server.environment)
    try:
        wait_for(lambda: "quick:input_2" in live.server.connections())
        daemon = venue.start(environment=preload("faults", FAULT_LIST=hold))
        daemon.wait_status(lambda status: status["jack"]["connected_outputs"] == 2)
        live.server.run("jack_disconnect", daemon.port("out_2"), "quick:input_2")
        daemon.wait_status(lambda status: status["jack"]["connected_outputs"] == 1)
        hold.touch()
        end(quick)
        wait_for(lambda: "quick:input_1" not in live.server.connections())
        quick = subprocess.Popen(command, env=live.server.environment)
        wait_for(lambda: "quick:input_2" in live.server.connections())
        hold.unlink()
        wait_connected(live.server, daemon.port("out_2"), ["quick:input_2"])
    finally:
        end(quick)


def test_no_connect_and_a_share_of_the_channels(venue, live):
    daemon = venue.start("--no-connect", "--channels", "3-4", "--sources", 1)
    ours = {port: peers for port, peers in live.server.connections().items() if daemon.name in port}
    assert ours == {daemon.port(name): [] for name in ["in_1", "out_3", "out_4"]}

    daemon = venue.start("--channels", "3-4")
    assert live.server.connections()[daemon.port("out_3")] == ["system:playback_1"]


def test_sound_and_time_tags_cross_the_wrap_of_the_frame_counter(venue, preload):
    daemon = venue.start(environment=preload("faults", FAULT_WRAP_IN=RATE))
    tape = daemon.tape(steady())
    due = time.time() + 1.5
    daemon.send_packet(bundle(message("/wfs/source/1/mute", 1), at=due))
    early = 0
    while True:
        frames = tape.wait(256)
        if time.time() > due - 0.3:
            break
        early = frames
    tape.wait(RATE)
    feeds = tape.stop()
    assert daemon.status()["engine"]["frames"] > RATE
    assert_unbroken(feeds[:, :max(early, RATE // 3)])
    assert not feeds[:, -RATE // 10:].any()
