"""The measurement behind scripts/compare-ssr, which gives it a private network."""

import argparse
import json
import math
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import jack  # type: ignore[import]
import liblo  # type: ignore[import]
import numpy as np

WFSD = Path(__file__).resolve().parents[1] / os.environ.get("WFS_BUILD", "build") / "wfsd"
PREFILTER = "/usr/share/ssr/impulse_responses/wfs_prefilters/wfs_prefilter_100_1300_48000.wav"
SPACING = 0.125
UPDATES_PER_SECOND = 100
GOLDEN = 0.6180339887

Places = list[tuple[float, float]]
Mover = Callable[[Places], None]
T = TypeVar("T")


def radius_of(options: argparse.Namespace) -> float:
    return float(options.ring * SPACING / (2 * math.pi))


def places(options: argparse.Namespace, seconds: float) -> Places:
    """As in `wfs bench`: all circle at 2 m/s, three in four behind the array."""
    result = []
    for index in range(options.sources):
        spread = index * GOLDEN * GOLDEN % 1
        radius = radius_of(options) * (0.3 + 0.5 * spread if index % 4 == 3 else 1.2 + 1.8 * spread)
        angle = 2 * math.pi * index * GOLDEN + (1 if index % 2 else -1) * 2 * seconds / radius
        result.append((radius * math.cos(angle), radius * math.sin(angle)))
    return result


def retry(what: str, attempt: Callable[[], T]) -> T:
    deadline = time.monotonic() + 90
    while time.monotonic() < deadline:
        with suppress(OSError, jack.JackError):
            if result := attempt():
                return result
        time.sleep(0.1)
    sys.exit(f"compare-ssr: gave up waiting for {what}")


@contextmanager
def running(*command: object) -> Iterator[int]:
    with subprocess.Popen([str(word) for word in command], stdin=subprocess.DEVNULL,
                          stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield process.pid
        finally:
            process.terminate()
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def wfsd(options: argparse.Namespace, folder: Path) -> Iterator[tuple[int, Mover]]:
    layout = folder / "ring.json"
    layout.write_text(json.dumps(
        {"speakers": [{"ring": {"radius": radius_of(options), "count": options.ring}}]}))
    address = liblo.Address("127.0.0.1", 4001)

    def move(positions: Places) -> None:
        for number, (x, y) in enumerate(positions, 1):
            liblo.send(address, f"/wfs/source/{number}/position", ("f", x), ("f", y))

    with running(WFSD, "--layout", layout, "--sources", options.sources, "--name", "renderer",
                 "--no-connect") as pid:
        yield pid, move


def drain(link: socket.socket) -> None:
    with suppress(OSError):
        while link.recv(1 << 20):
            pass


@contextmanager
def ssr(options: argparse.Namespace, folder: Path) -> Iterator[tuple[int, Mover]]:
    setup = folder / "ring.asd"
    setup.write_text(
        f'<asdf><reproduction_setup><circular_array number="{options.ring}"><first>'
        f'<position x="{radius_of(options)}" y="0"/><orientation azimuth="180"/>'
        "</first></circular_array></reproduction_setup></asdf>")
    # Sources made over the network race with SSR's own start, and can hang it.
    scene = folder / "scene.asd"
    scene.write_text("<asdf><scene_setup>" + "".join(
        f'<source model="point"><port>noise:out</port><position x="{x}" y="{y}"/></source>'
        for x, y in places(options, 0)) + "</scene_setup></asdf>")
    with running("ssr-wfs.nox", "--threads=1", f"--setup={setup}", f"--prefilter={PREFILTER}",
                 "--name=renderer", "--ip-server=4711", "--no-websocket-server",
                 "--output-prefix=nowhere", scene) as pid:
        with retry("SSR", lambda: socket.create_connection(("127.0.0.1", 4711))) as link:
            threading.Thread(target=drain, args=(link,), daemon=True).start()

            def move(positions: Places) -> None:
                link.sendall("".join(
                    f'<request><source id="{n}"><position x="{x}" y="{y}"/></source></request>\0'
                    for n, (x, y) in enumerate(positions, 1)).encode())

            yield pid, move


def cpu_seconds(pid: int) -> tuple[float, float]:
    """Of the real-time threads, and of all."""
    audio = whole = 0.0
    for task in Path(f"/proc/{pid}/task").iterdir():
        seconds = int((task / "schedstat").read_text().split()[0]) * 1e-9
        whole += seconds
        audio += seconds * (os.sched_getscheduler(int(task.name)) & 0xff == os.SCHED_FIFO)
    return audio, whole


class Studio:
    """A client that feeds the renderer noise, listens to it, and counts the server's periods."""

    def __init__(self) -> None:
        self.client: Any = retry("jackd", partial(jack.Client, "noise", no_start_server=True))
        self.output = self.client.outports.register("out")
        self.input = self.client.inports.register("in")
        self.noise = np.random.default_rng(0).normal(0, 0.01, 16384).astype(np.float32)
        self.periods = 0
        self.heard = False
        self.client.set_process_callback(self.process)
        self.client.activate()

    def process(self, frames: int) -> None:
        start = self.periods * frames % 8192
        self.output.get_array()[:] = self.noise[start:start + frames]
        self.heard = self.heard or bool(self.input.get_array().any())
        self.periods += 1

    def connect(self, sources: int) -> bool:
        inputs = self.client.get_ports("^renderer:", is_input=True, is_audio=True)
        outputs = self.client.get_ports("^renderer:", is_output=True, is_audio=True)
        if len(inputs) < sources or not outputs:
            return False
        for port in inputs:
            if not self.output.is_connected_to(port):
                self.client.connect(self.output, port)
        if not self.input.number_of_connections:
            self.client.connect(outputs[0], self.input)
        return True


def measure(options: argparse.Namespace, studio: Studio, pid: int, move: Mover) -> list[float]:
    """Audio-thread and whole-process CPU, in percent of the audio that was rendered."""
    retry("the renderer's ports", lambda: studio.connect(options.sources))
    start = time.monotonic()
    warm_up = 2 * UPDATES_PER_SECOND
    for update in range(warm_up + int(options.seconds * UPDATES_PER_SECOND)):
        if update == warm_up:
            before, first_period, studio.heard = cpu_seconds(pid), studio.periods, False
        move(places(options, update / UPDATES_PER_SECOND))
        time.sleep(max(start + (update + 1) / UPDATES_PER_SECOND - time.monotonic(), 0))
    after = cpu_seconds(pid)
    rendered = (studio.periods - first_period) * options.period / 48000
    if not studio.heard or after[0] == before[0]:
        sys.exit("compare-ssr: the renderer was silent, or was refused real-time priority")
    return [100 * (a - b) / rendered for a, b in zip(after, before)]


def main() -> None:
    parser = argparse.ArgumentParser("scripts/compare-ssr")
    for name, default in dict(sources=64, ring=128, period=256, seconds=10, rounds=3).items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    server = f"compare-{os.getpid()}"
    os.environ.update(JACK_DEFAULT_SERVER=server, JACK_NO_AUDIO_RESERVATION="1")
    jack.set_error_function(lambda message: None)
    results: dict[str, list[list[float]]] = {"wfsd": [], "SSR": []}

    # In synchronous mode the server waits for a slow client, so every period is rendered whole.
    with tempfile.TemporaryDirectory() as folder, running(
            "jackd", "-n", server, "-R", "-S", "-t", 2000, "-p", 2048,
            "-d", "dummy", "-r", 48000, "-p", options.period):
        os.chdir(folder)  # SSR leaves a file where it runs
        studio = Studio()
        print(f"{options.sources} moving sources, ring of {options.ring}, period {options.period}")
        print(f"{'% of a core':12}{'audio thread':>14}{'whole process':>15}")
        for _ in range(options.rounds):
            for name, renderer in (("wfsd", wfsd), ("SSR", ssr)):
                with renderer(options, Path(folder)) as (pid, move):
                    audio, whole = measure(options, studio, pid, move)
                results[name].append([audio, whole])
                print(f"{name:12}{audio:14.1f}{whole:15.1f}", flush=True)
                retry("the renderer to leave", lambda: not studio.client.get_ports("^renderer:"))
        studio.client.close()
    ratios = [statistics.median(s[i] / w[i] for w, s in zip(results["wfsd"], results["SSR"]))
              for i in range(2)]
    print(f"{'SSR / wfsd':12}{ratios[0]:14.1f}{ratios[1]:15.1f}")


if __name__ == "__main__":
    main()
