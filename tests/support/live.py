"""A real wfsd on a private JACK server.

    from support.live import live  # noqa: F401 (the fixture)

    def test_something(live):
        daemon = live.daemon("--layout", layout)        # starts jackd too, and waits for sound
        daemon.set("/wfs/source/1/position", 0, 3)      # sends, and waits until it has been read
        assert daemon.ask("/wfs/source/1/position") == [0, 3, 0]
        feeds = daemon.play(signal)                     # into in_1; shaped (channels, frames)
"""

import json
import socket
import struct
import subprocess

import pytest

from support.jack_server import PATIENCE, TIED, JackServer, end, wait_for
from support.ports import free_port
from support.programs import WFSD
from support.tape import Tape

__all__ = ["Daemon", "Live", "OscClient", "bundle", "free_port", "live", "message",
           "unsanitized", "wait_for"]


def _padded(text):
    raw = text.encode(errors="surrogateescape")
    return raw + bytes(4 - len(raw) % 4)


def message(address, *values):
    """An OSC message of ints, floats and strings."""
    tags = "".join("s" if isinstance(v, str) else "i" if isinstance(v, int) else "f" for v in values)
    body = b"".join(_padded(value) if tag == "s" else struct.pack(">" + tag, value)
                    for tag, value in zip(tags, values))
    return _padded(address) + _padded("," + tags) + body


def bundle(*packets, at=None):
    """An OSC bundle for a Unix time, or for at once."""
    tag = 1 if at is None else int(at * 2**32) + (2208988800 << 32)
    return b"#bundle\0" + struct.pack(">Q", tag) + b"".join(
        struct.pack(">I", len(packet)) + packet for packet in packets)


def _take_text(packet):
    length = packet.index(b"\0")
    return packet[:length].decode(), packet[length // 4 * 4 + 4:]


def parse(packet):
    """The address and values of an OSC message."""
    address, packet = _take_text(packet)
    tags, packet = _take_text(packet)
    values = []
    for tag in tags[1:]:
        if tag == "s":
            value, packet = _take_text(packet)
        elif tag in "TF":
            value = tag == "T"
        else:
            form = struct.Struct(">" + tag.replace("h", "q"))
            value, packet = form.unpack_from(packet)[0], packet[form.size:]
        values.append(value)
    return address, values


class OscClient:
    """Talks to one UDP port on loopback."""

    def __init__(self, port):
        self.osc_port = port
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.errors = []

    def send_packet(self, packet):
        self.socket.sendto(packet, ("127.0.0.1", self.osc_port))

    def send(self, address, *values):
        self.send_packet(message(address, *values))

    def receive(self, seconds=PATIENCE):
        """The next message as (address, values), or None. Each /wfs/error is kept in `errors`."""
        self.socket.settimeout(seconds)
        try:
            address, values = parse(self.socket.recv(65536))
        except (socket.timeout, BlockingIOError):
            return None
        if address == "/wfs/error":
            self.errors.append(values)
        return address, values

    def try_to_ask(self, address, seconds=0.5):
        while self.receive(0):
            pass
        self.send(address)
        while reply := self.receive(seconds):
            if reply[0] == address:
                return reply[1]
        return None

    def ask(self, address):
        """The values that a query is answered with."""
        return wait_for(lambda: self.try_to_ask(address, 2), f"an answer to {address}")

    def set(self, address, *values):
        """Sends, and asserts that the message was taken."""
        refused = len(self.errors)
        self.send(address, *values)
        self.ask("/wfs/master/mute")
        assert self.errors[refused:] == []

    def status(self):
        return json.loads(self.ask("/wfs/status")[0])


class Daemon(OscClient):
    """One wfsd, which can be stopped and started again with the same name and port."""

    def __init__(self, server, folder, flags, environment=None, program=WFSD):
        super().__init__(free_port())
        self.server, self.folder = server, folder
        self.name = f"wfsd{self.osc_port}"
        self.log_file = folder / f"{self.name}.log"
        self.command = [program, "--name", self.name, "--osc", f"127.0.0.1:{self.osc_port}",
                        *map(str, flags)]
        self.environment = {**server.environment, **(environment or {})}
        self.process = None
        self.tapes = []

    def start(self, state="running"):
        """Waits until the status shows `state`."""
        with open(self.log_file, "a") as log:
            self.process = subprocess.Popen(
                [*TIED, *self.command], env=self.environment, cwd=self.folder,
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, pass_fds=self.server.held())
        self.wait_status(lambda status: status["state"] == state)
        return self

    def wait_status(self, condition):
        """Returns the first status that meets `condition`."""
        def met():
            assert self.process.poll() is None, self.log()
            reply = self.try_to_ask("/wfs/status", 0.1)
            status = reply and json.loads(reply[0])
            return status and condition(status) and status
        return wait_for(met, "the daemon's status")

    def log(self):
        return self.log_file.read_text()

    def wait_log(self, text):
        wait_for(lambda: text in self.log(), f"{text!r} in the log")

    def port(self, name):
        return f"{self.name}:{name}"

    def outputs(self):
        engine = self.status()["engine"]
        return range(engine["first_channel"], engine["first_channel"] + engine["channels"])

    def tape(self, signal=(), frames=None, source=1, channels=None, cues=()):
        """Starts to play into a source and to record the channels; see Tape."""
        ports = [self.port(f"out_{channel}") for channel in channels or self.outputs()]
        self.tapes.append(Tape(self.server, self.folder, frames or len(signal), ports,
                               self.port(f"in_{source}"), signal, cues, self.osc_port,
                               self.process.pid))
        return self.tapes[-1]

    def play(self, signal=(), **options):
        """The same, to the end. Returns the feeds, shaped (channels, frames)."""
        return self.tape(signal, **options).finish()

    def record(self, seconds, **options):
        return self.play(frames=int(seconds * self.server.rate), **options)

    def export(self, seconds):
        """The feeds from the transport's zero on, while JACK freewheels."""
        ports = [self.port(f"out_{channel}") for channel in self.outputs()]
        self.tapes.append(Tape(self.server, self.folder, int(seconds * self.server.rate), ports,
                               "export"))
        return self.tapes[-1].finish()

    def stop(self):
        """SIGTERM. Returns the exit status."""
        status, self.process = end(self.process), None
        return status

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process = None


class Live:
    """Starts servers and daemons, and ends them all."""

    def __init__(self, folder, server=None):
        self.folder = folder
        self.server = server or JackServer(folder)
        self.daemons = []

    def jack(self, **options):
        """Starts the server; see JackServer.start()."""
        return self.server.start(**options)

    def daemon(self, *flags, state="running", **options):
        """Starts a server too, unless one runs or `state` is "waiting"."""
        if state != "waiting" and not self.server.process:
            self.jack()
        self.daemons.append(Daemon(self.server, self.folder, flags, **options))
        return self.daemons[-1].start(state)

    def close(self):
        """Asserts that every daemon left running ends well, which is how sanitizers report."""
        failed = []
        try:
            for daemon in self.daemons:
                for tape in daemon.tapes:
                    tape.close()
                if daemon.process and daemon.stop() != 0:
                    failed.append(daemon.name)
                daemon.socket.close()
                print(daemon.log())
        finally:
            self.server.close()
        assert not failed


@pytest.fixture
def unsanitized():
    assert b"san_init" not in WFSD.read_bytes(), \
        "this needs a build without a sanitizer, which replaces parts of the C library"


@pytest.fixture
def live(tmp_path):
    rig = Live(tmp_path)
    yield rig
    rig.close()
