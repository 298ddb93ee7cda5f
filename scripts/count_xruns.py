"""The measurement behind scripts/count-xruns, which gives it a private network."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import jack  # type: ignore[import]
import liblo  # type: ignore[import]
from compare_ssr import GOLDEN, WFSD, cpu_seconds, radius_of, retry, running

RECALL_SECONDS = 0.5
MOST_SOURCES = 256


def write_show(options: argparse.Namespace, sources: int, folder: Path) -> None:
    """Two cues in which all sources circle at 2 m/s, half a turn apart."""
    (folder / "ring.json").write_text(json.dumps(
        {"speakers": [{"ring": {"radius": radius_of(options), "count": options.ring}}]}))
    for cue in range(2):
        radii = [radius_of(options) * (1.2 + 1.8 * (index * GOLDEN * GOLDEN % 1)) for index in range(sources)]
        (folder / f"{cue}.json").write_text(json.dumps({"sources": [
            {"path": {"circle": {"radius": radius, "period": 3.14 * radius,
                                 "from": 360 * ((index * GOLDEN + cue / 2) % 1) - 180}}}
            for index, radius in enumerate(radii)]}))


class Counter:
    """A client that takes no part in the cycles."""

    def __init__(self) -> None:
        self.client: Any = retry("jackd", partial(jack.Client, "counter", no_start_server=True))
        self.xruns = 0
        self.client.set_xrun_callback(self.count)
        self.client.activate()

    def count(self, _delay: float) -> None:
        self.xruns += 1

    def feed(self, sources: int) -> bool:
        inputs = self.client.get_ports("^renderer:", is_input=True)
        for port in inputs if len(inputs) == sources else []:
            self.client.connect("idle:output1", port)
        return len(inputs) == sources

    def during(self, seconds: float, step: Callable[[int], None]) -> int:
        """The xruns while `step` is called at the pace of the recalls."""
        time.sleep(2)
        before = self.xruns
        for number in range(int(seconds / RECALL_SECONDS)):
            step(number + 1)
            time.sleep(RECALL_SECONDS)
        return self.xruns - before


def recall(number: int) -> None:
    liblo.send(liblo.Address("127.0.0.1", 4001), "/wfs/scene/recall", str(number % 2))


@contextmanager
def playing(options: argparse.Namespace, sources: int, folder: Path, counter: Counter) -> Iterator[int]:
    write_show(options, sources, folder)
    with running(WFSD, "--layout", folder / "ring.json", "--scene", folder / "0.json",
                 "--sources", sources, "--name", "renderer", "--no-connect") as pid:
        retry("wfsd's ports", partial(counter.feed, sources))
        yield pid


def without_recalls(pid: int, counter: Counter, seconds: float) -> tuple[int, float]:
    """The xruns, and the audio thread's share of a core."""
    start, used = time.monotonic(), cpu_seconds(pid)[0]
    xruns = counter.during(seconds, lambda _: None)
    load = (cpu_seconds(pid)[0] - used) / (time.monotonic() - start)
    if load == 0:
        sys.exit("count-xruns: wfsd was refused real-time priority")
    return xruns, load


def sources_for_half_load(options: argparse.Namespace, folder: Path, counter: Counter) -> int:
    sources = 64
    for _ in range(2):
        with playing(options, sources, folder, counter) as pid:
            _, load = without_recalls(pid, counter, 5)
        sources = min(max(round(sources * 0.5 / load), 1), MOST_SOURCES)
    return sources


def count_round(options: argparse.Namespace, sources: int, folder: Path, counter: Counter) -> list[float]:
    idle = counter.during(options.seconds, lambda _: None)
    with playing(options, sources, folder, counter) as pid:
        steady, load = without_recalls(pid, counter, options.seconds)
        recalling = counter.during(options.seconds, recall)
        cue = subprocess.check_output([WFSD.with_name("wfs"), "ctl", "/wfs/scene/recall"], text=True)
    if not cue.strip().strip('"').endswith(("0", "1")):
        sys.exit("count-xruns: wfsd took no recall")
    return [idle, steady, recalling, load]


def main() -> None:
    parser = argparse.ArgumentParser("scripts/count-xruns")
    for name, default in dict(ring=832, period=256, seconds=20, rounds=3).items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    server = f"xruns-{os.getpid()}"
    os.environ.update(JACK_DEFAULT_SERVER=server, JACK_NO_AUDIO_RESERVATION="1", JACK_NO_START_SERVER="1")
    jack.set_error_function(lambda message: None)

    with tempfile.TemporaryDirectory() as name, running(
            "jackd", "-n", server, "-R", "-p", 2048, "-d", "dummy", "-r", 48000, "-p", options.period):
        counter = Counter()
        rows = []
        with running("jack_simple_client", "idle"):
            sources = sources_for_half_load(options, Path(name), counter)
            print(f"{sources} moving sources, ring of {options.ring}, period {options.period}; "
                  f"xruns in {options.seconds} s")
            print(f"{'idle client':>12}{'wfsd':>8}{'with recalls':>14}{'load':>8}")
            for _ in range(options.rounds):
                rows.append(count_round(options, sources, Path(name), counter))
                print("{:12}{:8}{:14}{:8.0%}".format(*rows[-1]), flush=True)
        counter.client.close()
    print("{:12}{:8}{:14}{:8.0%}  median".format(*map(statistics.median, zip(*rows))))


if __name__ == "__main__":
    main()
