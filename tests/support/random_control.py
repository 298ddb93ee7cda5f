"""A venue with a little of everything, and a seeded controller that does anything to it."""

import socket
import time
import urllib.request

import numpy as np
import soundfile

from support.live import bundle, free_port, message
from support.render import RATE
from support.tones import write_tone
from support.venue import ring, stalled, transport

SOURCES = 6
SCENES = ["scene", "transport", "bed", "partial", "copy", "take"]
SOUNDS = ["tone.wav", "short.wav", "builtin:pink", ""]
ROUTES = ["/api/state", "/api/venue", "/api/preview?source=1", "/api/paths", "/api/cues", "/metrics"]


def row(y, count):
    return [{"line": {"from": [-2, y], "to": [2, y], "count": count}}]


LAYOUTS = [ring(), ring(12, subwoofers=[{"position": [0, 2], "channel": 14}]),
           {"arrays": [{"name": "main", "speakers": row(2, 8)},
                       {"name": "fills", "reference": [0, -3], "speakers": row(-1, 3)}]}]


class RandomControl:
    def __init__(self, venue, seed):
        self.venue, self.rng = venue, np.random.default_rng(seed)
        self.port = free_port(socket.SOCK_STREAM)
        self.flags = ["--state", venue.state, "--web", f"127.0.0.1:{self.port}"]
        write_tone(venue.folder / "tone.wav", rate=44100)
        write_tone(venue.folder / "short.wav", seconds=0.1)
        soundfile.write(venue.folder / "bed.wav", self.rng.uniform(-0.1, 0.1, (RATE // 4, 4)), RATE)
        sources = [{"id": 1, "position": [0, 3]},
                   {"id": 2, "file": "tone.wav", "loop": True,
                    "path": {"circle": {"radius": 1.6, "period": 1}}}]
        events = [{"time": n / 20, "source": 1 + n % 2, **change} for n, change in enumerate(5 * [
            {"gain_db": -6, "seconds": 0.2}, {"file": "short.wav"}, {"position": [1, 3]},
            {"file": "tone.wav", "file_time": 0.5}, {"mute": False}])]
        venue.scene(*sources, events=events, room={"size": [8, 9, 4], "t60": 0.2}, air=True)
        venue.scene(*sources, events=events, name="transport", transport=True)
        venue.scene(name="bed", beds=[{"first": 3, "file": "bed.wav", "format": "ambix"}])
        venue.scene({"id": 2, "file": "short.wav"}, name="partial", partial=True, fade=0.1)
        self.configure()

    def configure(self, **keys):
        self.venue.config(sources=SOURCES, sounds=".", threads=2, **keys)

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def message(self):
        number, pick = self.rng.uniform, self.pick
        source = f"/wfs/source/{pick([*range(1, SOURCES + 1), 1, 2, '*'])}"
        place = (pick([1, 4, 40]) * number(-1, 1, 3)).tolist()
        flag, seconds, gain = pick([0, 0, 1]), pick([0, number(0, 0.3)]), number(-30, 6)
        return message(*pick([
            (f"{source}/position", *place), (f"{source}/move", *place, seconds, "in_out"),
            (f"{source}/x", place[0]), (f"{source}/direction", *place),
            (f"{source}/gain_db", gain, seconds), (f"{source}/room_db", gain),
            (f"{source}/{pick(['mute', 'doppler', 'loop', 'diffusion', 'solo', 'safe'])}", flag),
            (f"{source}/{pick(['width', 'directivity', 'near', 'time', 'delay_ms'])}", number()),
            (f"{source}/type", pick(["point", "point", "plane", "center", "lfe", "ambix"])),
            (f"{source}/method", pick(["wfs", "opsi", "pan", "hoa", "sdm", "auto"])),
            (f"{source}/file", pick(SOUNDS)), (f"{source}/play", 1 - flag),
            (f"{source}/path", 1 - flag), (f"{source}/name", f"voice {gain}"), (f"{source}/*",),
            (f"{source}/send/fills", gain), ("/wfs/array/fills/gain_db", gain, seconds),
            ("/wfs/group/band/sources", 1, pick([2, 3])), ("/wfs/group/band/rotation", 10 * gain),
            ("/wfs/group/band/gain_db", gain, seconds), ("/wfs/master/gain_db", gain, seconds),
            ("/wfs/speaker/3/mute", flag), ("/wfs/speaker/2/test", seconds),
            ("/wfs/room/t60", number(0.1, 0.3)), (pick(["/wfs/room", "/wfs/air"]), 1 - flag),
            ("/wfs/scene/recall", pick(SCENES), seconds), ("/wfs/scene/recall", pick(SCENES)),
            (f"/wfs/scene/{pick(['next', 'previous', 'revert', 'list'])}",),
            (f"/wfs/scene/{pick(['store', 'store', 'delete', 'restore'])}", "copy"),
            pick([("/wfs/record/start", "take"), ("/wfs/record/stop",)]),
            (pick(["/wfs/subscribe", "/wfs/watch"]), seconds), ("/wfs/status",),
            ("/adm/obj/1/aed", 6 * gain, 0, number()), ("/WONDER/source/position", 1, *place[:2]),
        ]))

    def packet(self):
        at = self.pick([None, time.time() + self.rng.uniform(0, 0.5)])
        messages = [self.message() for _ in range(self.pick([1, 1, 1, 2, 3]))]
        return bundle(*messages, at=at) if at or len(messages) > 1 else messages[0]

    def disturb(self, daemon, number):
        """Takes the disturbances in turn, so that a short run meets each."""
        kind = number % 6
        if kind == 0:
            self.venue.layout(LAYOUTS[(1 + number // 6) % len(LAYOUTS)])
            daemon.send("/wfs/reload")
        elif kind == 1:
            transport(daemon, f"locate {self.rng.integers(RATE)}", self.pick(["play", "play", "stop"]))
        elif kind == 2:
            with stalled(daemon.server):
                for _ in range(10):
                    daemon.send_packet(self.packet())
                    time.sleep(0.005)
        elif kind == 3:
            daemon.server.run("jack_bufsize", self.pick([128, 256, 2048]))
        else:
            for route in ROUTES:
                urllib.request.urlopen(f"http://127.0.0.1:{self.port}{route}").read()

    def run(self, daemon, rounds):
        """Each round is a disturbance, and then 30 packets while at least 0.1 s is rendered."""
        for number in range(rounds):
            self.disturb(daemon, number)
            tape = daemon.tape(np.full(RATE // 10, 0.1), channels=[1])
            for _ in range(30):
                daemon.send_packet(self.packet())
                time.sleep(0.003)
            assert np.isfinite(tape.finish()).all()
            daemon.ask("/wfs/master/mute")
