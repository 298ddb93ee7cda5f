"""A small venue for the tests of control, and clients that we did not write."""

import socket
import subprocess

import numpy as np

from support import field
from support.live import OscClient, free_port, message, parse
from support.programs import write_json

RADIUS = 2
COUNT = 24
SOURCES = 4
_ANGLES = 2 * np.pi * np.arange(COUNT) / COUNT
SPEAKERS = RADIUS * np.c_[-np.sin(_ANGLES), np.cos(_ANGLES)]
LAYOUT = {"speakers": [{"position": place} for place in SPEAKERS.tolist()]}


def start(live, sound=True, osc=None, flags=(), **config):
    """A daemon on a ring, with a scenes folder. It answers on no port but the sender's."""
    (live.folder / "scenes").mkdir(exist_ok=True)
    write_json(live.folder / "ring.json", LAYOUT)
    osc = dict(osc or {})
    for dialect in ("adm", "ds100"):
        osc[dialect] = {"reply_port": 0, **osc.get(dialect, {})}
    config = {"layout": "ring.json", "scenes": "scenes", "sources": SOURCES, "osc": osc, **config}
    return live.daemon("--config", write_json(live.folder / "config.json", config), "--no-connect",
                       *flags, state="running" if sound else "waiting")


def start_with_tcp(live):
    port = free_port(socket.SOCK_STREAM)
    return start(live, sound=False, osc={"tcp": [port]}), port


def oscsend(daemon, *words):
    """Sends with liblo's tool, and waits until the daemon has taken it."""
    before = daemon.status()["osc"]["refused"]
    subprocess.run(["oscsend", "127.0.0.1", str(daemon.osc_port), *map(str, words)], check=True)
    osc = daemon.status()["osc"]
    assert osc["refused"] == before, osc["last_refusal"]


def answers(client, packet):
    """Every message that comes back for a packet, as (address, values)."""
    client.send_packet(packet)
    client.send("/wfs/ping")
    found = []
    while (reply := client.receive()) != ("/wfs/pong", []):
        assert reply, "no pong"
        found.append(reply)
    return found


def refusal(client, packet):
    """The reason for which a packet is refused."""
    [(address, values)] = answers(client, packet)
    assert address == "/wfs/error"
    return values[1]


def position(daemon, source=1):
    return daemon.ask(f"/wfs/source/{source}/position")


def burst():
    """Silence while a move settles, then a pulse well below the ring's aliasing frequency."""
    time = np.arange(-0.2, 0.08, 1 / 48000)
    return 0.05 * np.exp(-(time / 0.004) ** 2) * np.sin(2 * np.pi * 220 * time)


def heard_from(feeds):
    """The unit vector from the middle of the ring towards where the sound seems to be."""
    frequencies = [180, 220, 260]
    return -field.travel(field.spectra(feeds, frequencies), frequencies, SPEAKERS, [0, 0])[0]


def assert_heard_from(feeds, place):
    assert field.degrees_between(heard_from(feeds), place)[0] < 3


class Listener(OscClient):
    """A second controller, which closes its socket at the end of a `with`."""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    @property
    def own_port(self):
        return self.socket.getsockname()[1]

    def until(self, address):
        """All that arrives up to and including a message to `address`."""
        found = []
        while not found or found[-1][0] != address:
            found.append(self.receive())
            assert found[-1] and len(found) < 2000, f"no {address}"
        return found


class SlipClient:
    """OSC over TCP."""

    def __init__(self, port, own_host="127.0.0.1"):
        self.socket = socket.create_connection(("127.0.0.1", port), 30, (own_host, 0))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    @staticmethod
    def frame(packet):
        return b"\xc0" + packet.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"

    def ask(self, address):
        """The first answer's values; None if the daemon has closed the connection."""
        framed = b""
        try:
            self.socket.sendall(self.frame(message(address)))
            while framed.count(b"\xc0") < 2:
                if not (byte := self.socket.recv(1)):
                    return None
                framed += byte
        except ConnectionError:
            return None
        return parse(framed[1:-1].replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb"))[1]
