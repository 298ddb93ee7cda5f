"""The thread that answers OSC leaves the disk and all long work to others."""

import socket
import urllib.request
from pathlib import Path

import numpy as np

from support.live import free_port
from support.venue import ring, wait_reloaded


def cost(daemon, action):
    """The seconds of CPU that the control thread spends, and the bytes that it reads and writes."""
    def so_far():
        thread = Path(f"/proc/{daemon.process.pid}/task/{daemon.process.pid}")
        counts = (thread / "io").read_text().split()
        return np.array([int((thread / "schedstat").read_text().split()[0]) / 1e9,
                         int(counts[1]) + int(counts[3])])
    before = so_far()
    action()
    return so_far() - before


def test_a_reload_a_preview_and_large_cues_on_4096_loudspeakers(venue):
    port = free_port(socket.SOCK_STREAM)
    venue.layout(ring(4096, radius=60))
    venue.scene({"id": 1, "path": [{"time": n, "position": [n % 50, 70]} for n in range(50000)]},
                name="long")
    daemon = venue.start("--channels", "1-8", "--web", f"127.0.0.1:{port}", "--state", venue.state)

    def reload():
        daemon.set("/wfs/reload")
        daemon.wait_log("reloaded")

    def get(path):
        return lambda: urllib.request.urlopen(f"http://127.0.0.1:{port}{path}").read()

    costs = {"reload": cost(daemon, reload)}
    wait_reloaded(daemon)
    costs |= {path: cost(daemon, get(path)) for path in (
        "/api/preview?source=1", "/api/venue", "/api/state", "/metrics")}
    costs |= {words[0]: cost(daemon, lambda words=words: daemon.set(*words)) for words in (
        ("/wfs/source/1/method", "hoa"), ("/wfs/scene/recall", "long"), ("/wfs/scene/store", "copy"))}
    costs["/api/paths"] = cost(daemon, get("/api/paths"))
    print(costs)
    assert not {name: each for name, each in costs.items() if each[0] > 0.03 or each[1] > 2000}
