"""Debian's Ardour, without its window, moves sources of a real wfsd through the panner."""

import select
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support import field
from support.control import SPEAKERS, position, start
from support.jack_server import TIED, end
from support.live import wait_for
from support.render import RATE, tone
from support.tape import Tape

HZ = 220
NO_AUDIO = "None (Dummy)"


class Ardour:
    def __init__(self, environment, folder):
        self.log = folder / "ardour.log"
        with open(self.log, "a") as log:
            self.process = subprocess.Popen(
                [*TIED, "ardour7-lua", Path(__file__).with_name("ardour.lua")], env=environment,
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, bufsize=0)

    def __call__(self, expression):
        self.process.stdin.write(expression.encode() + b"\n")
        lines = [b""]
        while not lines[-1].startswith(b"= "):
            assert select.select([self.process.stdout], [], [], 60)[0], (expression, lines)
            lines.append(self.process.stdout.readline())
            assert lines[-1], (expression, lines, self.log.read_text())
        return lines[-1][2:].decode().strip()

    def close(self):
        self.process.stdin.close()
        try:
            self.process.wait(30)
        finally:
            end(self.process)


@pytest.fixture
def open_ardour(live, host_environment):
    hosts = []

    def start_host(backend, how="create_session"):
        hosts.append(Ardour(host_environment, live.folder))
        assert hosts[-1](f"start('{backend}', {how}, '{live.folder}/play')") == "true"
        return hosts[-1]
    yield start_host
    for host in hosts:
        host.close()


def set_up_track(live, daemon, open_ardour):
    """Ardour's threads may call libjack at once while it sets up. That garbles its requests to the
    server for good, so such a start is made again."""
    def garbled():
        return live.server.log_file.read_text().count("Unknown request")

    for _ in range(5):
        before = garbled()
        ardour = open_ardour("JACK")
        ardour(f"add_track('voice', {daemon.osc_port}, '{daemon.port('in_2')}')")
        ardour("set('voice', {source = 2})")
        wait_for(lambda: garbled() > before or ardour("get('voice', 'status')") == "1.0", "Online")
        if garbled() == before:
            return ardour
        ardour.close()
        shutil.rmtree(live.folder / "play")
    pytest.fail("Ardour does not start on JACK")


def heard_azimuth(feeds):
    """Degrees to the left from which the wavefront crosses the middle of the ring."""
    drive = field.spectra(feeds * np.hanning(feeds.shape[1]), [HZ])
    x, y, _ = -field.travel(drive, [HZ], SPEAKERS, [0, 0])[0]
    return np.degrees(np.arctan2(-x, y))


def test_the_wavefront_follows_a_track_with_automation(live, open_ardour):
    live.jack(period=512)
    daemon = start(live)
    daemon.set("/wfs/source/2/position", 0, -3)
    ardour = set_up_track(live, daemon, open_ardour)
    microphone = Tape(live.server, live.folder, 60 * RATE, ["system:capture_1"],
                      "ardour:voice/audio_in 1", tone(HZ, 60))
    daemon.tapes.append(microphone)
    ardour(f"record('voice', {4 * RATE})")
    microphone.close()
    assert position(daemon, 2) == [0, -3, 0], "inserting it moves nothing"

    seconds, xs = [0, 0.5, 3, 4], [-4, -4, 4, 4]
    points = ", ".join(f"{int(at * RATE)}, {x}" for at, x in zip(seconds, xs))
    ardour(f"automate('voice', 'x', {{{points}}})")
    ardour("set('voice', {y = 4})")
    ardour("locate(0)")
    wait_for(lambda: position(daemon, 2) == [-4, 4, 0], "the start of the automation")
    tape = daemon.tape(frames=30 * RATE)
    ardour(f"play_until({int(3.8 * RATE)})")
    feeds = tape.stop()

    onset = np.argmax(np.abs(feeds).max(axis=0) > 1e-3)
    times = np.arange(0.2, 3.6, 0.1)
    middles = onset + (times * RATE).astype(int)
    heard = np.array([heard_azimuth(feeds[:, at - 1200:at + 1200]) for at in middles])
    errors = heard - np.degrees(np.arctan2(-np.interp(times, seconds, xs), 4))
    print("degrees off:", errors.round(1))
    assert np.median(np.abs(errors)) < 3 and np.abs(errors).max() < 10

    ardour(f"locate({int(1.75 * RATE)})")
    wait_for(lambda: position(daemon, 2) == approx([0, 4, 0], abs=0.05), "the place of the locate")
    ardour("Session:save_state('', false, false, false)")
    ardour.close()
    daemon.set("/wfs/source/2/position", 0, -3)
    open_ardour(NO_AUDIO, "load_session")
    wait_for(lambda: position(daemon, 2)[1] == 4, "the project's own address and position")


def test_64_tracks_move_their_sources_and_outlast_a_restart(live, open_ardour):
    daemon = start(live, sound=False, sources=64)
    ardour = open_ardour(NO_AUDIO)
    sources = range(1, 65)
    for n in sources:
        ardour(f"add_track('t{n}', {daemon.osc_port})")
        ardour(f"set('t{n}', {{source = {n}, y = {n / 2}, gain_db = {-n}}})")
        ardour(f"automate('t{n}', 'x', {{0, 0, {RATE}, {n / 4}}})")
    ardour(f"play_until({int(1.2 * RATE)})")

    def all_in_place():
        return all(position(daemon, n) == [n / 4, n / 2, 0] and
                   daemon.ask(f"/wfs/source/{n}/gain_db") == [-n] for n in sources)
    wait_for(all_in_place, "the end of the automation")
    assert daemon.status()["osc"]["refused"] == 0
    daemon.stop()
    daemon.start("waiting")
    wait_for(all_in_place, "the whole state")
