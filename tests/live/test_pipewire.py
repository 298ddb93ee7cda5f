"""wfsd on PipeWire's JACK library, with a private PipeWire that has no hardware."""

import os
import signal
import subprocess
import tempfile

import pytest

from support.jack_server import TIED, JackServer, end
from support.live import Live, wait_for
from support.tones import HZ, envelope, loudest, pitch, steady, write_tone
from support.venue import FRONT, LEFT, Venue, hear, ring, wait_reloaded

CONFIG = """
context.properties = { core.daemon = true, core.name = pipewire-0, support.dbus = false
                       default.clock.allowed-rates = [ 48000 96000 ] }
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert
                     support.* = support/libspa-support }
context.modules = [ { name = libpipewire-module-protocol-native }
                    { name = libpipewire-module-metadata }
                    { name = libpipewire-module-spa-node-factory }
                    { name = libpipewire-module-client-node }
                    { name = libpipewire-module-access }
                    { name = libpipewire-module-adapter }
                    { name = libpipewire-module-link-factory } ]
context.objects = [
    { factory = spa-node-factory
      args = { factory.name = support.node.driver, node.name = clock
               node.group = pipewire.dummy, priority.driver = 20000 } }
    { factory = adapter
      args = { factory.name = support.null-audio-sink, node.name = card, media.class = Audio/Sink
               audio.position = [ FL FR ], node.driver = false, port.physical = true
               adapter.auto-port-config = { mode = dsp, position = preserve } } } ]
"""


class PipeWire(JackServer):
    def __init__(self, folder):
        super().__init__(folder)
        # A socket's path must be short.
        self.runtime = tempfile.TemporaryDirectory(prefix="wfsd-pw-")
        self.config = folder / "pipewire.conf"
        self.config.write_text(CONFIG)
        plain = {key: value for key, value in os.environ.items()
                 if not key.startswith(("JACK_", "PIPEWIRE_"))}
        libraries = subprocess.check_output(["pw-jack", "printenv", "LD_LIBRARY_PATH"], text=True)
        self.environment = {**plain, "PIPEWIRE_RUNTIME_DIR": self.runtime.name,
                            "XDG_RUNTIME_DIR": self.runtime.name, "DISABLE_RTKIT": "1",
                            "LD_LIBRARY_PATH": libraries.strip()}

    def start(self):
        self.rate = 48000
        with open(self.log_file, "a") as log:
            self.process = subprocess.Popen([*TIED, "pipewire", "-c", self.config],
                                            env=self.environment, stdout=log, stderr=log)
        wait_for(lambda: "playback" in self._try("jack_lsp").stdout, "pipewire")

    def force(self, setting, value):
        self.run("pw-metadata", "-n", "settings", 0, f"clock.force-{setting}", value)


@pytest.fixture
def live(tmp_path, unsanitized):
    rig = Live(tmp_path, PipeWire(tmp_path))
    yield rig
    rig.close()
    rig.server.runtime.cleanup()


def plays(channel, rate):
    return lambda feeds: (envelope(feeds).min() > 0 and loudest(feeds) == channel and
                          abs(pitch(feeds, rate) - HZ) < 5)


def test_it_renders_and_follows_every_change(live):
    venue = Venue(live)
    write_tone(venue.folder / "tone.wav")
    venue.scene({"id": 1, "position": [-2, 0]},
                {"id": 2, "file": "tone.wav", "loop": True, "position": [0, 2], "mute": True})
    daemon = venue.start()
    daemon.wait_status(lambda status: status["jack"]["connected_outputs"] == 2)
    assert "playback_FR" in live.server.connections()[daemon.port("out_2")][0]
    assert loudest(daemon.play(steady(0.5))) == LEFT

    daemon.set("/wfs/source/2/mute", 0)
    live.server.force("quantum", 512)
    daemon.wait_status(lambda status: status["jack"]["period"] == 512)
    live.server.force("rate", 96000)
    live.server.rate = 96000
    daemon.wait_status(lambda s: s["engine"]["rate"] == 96000 and s["state"] == "running")
    hear(daemon, plays(FRONT, 96000))

    venue.layout(ring(6))
    daemon.process.send_signal(signal.SIGHUP)
    wait_reloaded(daemon)
    end(live.server.process)
    daemon.wait_status(lambda status: status["state"] == "waiting")
    live.jack()
    daemon.wait_status(lambda s: s["state"] == "running" and s["jack"]["connected_outputs"] == 2)
    hear(daemon, plays(FRONT, 48000))


def test_latencies_are_reported_without_harm_while_it_connects(live):
    """A report from within the callback of PipeWire's library now and then aborts or hangs it."""
    daemon = Venue(live).start()
    for _ in range(20):
        assert daemon.stop() == 0
        daemon.start()
        status = daemon.wait_status(lambda status: status["jack"]["connected_outputs"] == 2)

    def reported():
        lines = live.server.run("jack_lsp", "-l", daemon.port("out_8")).splitlines()
        return int(next(line for line in lines if "capture latency" in line).split()[-3])
    wait_for(lambda: reported() == status["engine"]["latency_frames"], "its latency")


def test_too_many_ports_draw_advice_for_pipewire(live, preload):
    """Later versions than Debian 12's allow a client 768 ports, so a limit is put in here."""
    venue = Venue(live)
    daemon = venue.start(environment=preload("faults", FAULT_PORTS=20))
    venue.layout(ring(24))
    daemon.process.send_signal(signal.SIGHUP)
    advice = daemon.wait_status(lambda status: status["last_error"])["last_error"]
    assert "jack.max-client-ports" in advice and "--port-max" not in advice
