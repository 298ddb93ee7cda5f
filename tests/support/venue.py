"""A small venue for tests of the daemon, which cost little to render and record."""

import signal
from contextlib import contextmanager

import soundfile

from support.live import wait_for
from support.programs import wfs, write_json
from support.render import RATE

FRONT, LEFT, BACK, RIGHT = 1, 3, 5, 7


def ring(count=8, radius=1.5, **keys):
    """With eight loudspeakers, the constants above name their channels."""
    return {"speakers": [{"ring": {"center": [0, 0], "radius": radius, "count": count}}], **keys}


class Venue:
    """The files of one daemon. Source 1 stands in front unless the scene says otherwise."""

    def __init__(self, live):
        self.live, self.folder = live, live.folder
        self.state = self.folder / "state.json"
        self.layout(ring())
        self.scene({"id": 1, "position": [0, 2]})
        self.config()

    def layout(self, layout):
        return write_json(self.folder / "layout.json", layout)

    def scene(self, *sources, name="scene", **keys):
        return write_json(self.folder / f"{name}.json", {"sources": sources, **keys})

    def config(self, **keys):
        return write_json(self.folder / "config.json",
                          {"layout": "layout.json", "scene": "scene.json", "sources": 4, **keys})

    def start(self, *flags, **options):
        return self.live.daemon("--config", self.folder / "config.json", *flags, **options)


def offline(venue, seconds, *sources, **keys):
    """What `wfs render` makes of such a scene in this venue."""
    out = venue.folder / "offline.wav"
    wfs("render", "--layout", venue.folder / "layout.json", "--rate", RATE, "--seconds", seconds,
        "--scene", venue.scene(*sources, name="offline", **keys), "--out", out)
    return soundfile.read(out)[0].T


def transport(daemon, *commands):
    daemon.server.run("jack_transport", input="\n".join([*commands, "quit\n"]))


@contextmanager
def stalled(server):
    """JACK runs no cycles meanwhile."""
    server.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        server.process.send_signal(signal.SIGCONT)


def wait_reloaded(daemon, count=1):
    return daemon.wait_status(lambda s: s["reloads"] >= count and s["state"] == "running")


def hear(daemon, condition, seconds=0.25):
    """Records again and again until the feeds meet `condition`, and returns them."""
    def met():
        feeds = daemon.record(seconds)
        return condition(feeds) and [feeds]
    return wait_for(met, "the expected sound")[0]
