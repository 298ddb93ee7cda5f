"""The measurement behind scripts/compare-filters, which gives it a private network."""

import argparse
import json
import os
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import jack  # type: ignore[import]
import numpy as np
import soundfile  # type: ignore[import]
from compare_ssr import WFSD, cpu_seconds, retry, running

RATE = 48000
LATENCY = 43  # of wfsd's filters
RENDERERS = ("wfsd", "ssr")


class Listener:
    """A client that feeds both renderers the same noise, and can record all that they play."""

    def __init__(self, channels: int) -> None:
        self.source: Any = retry("jackd", partial(jack.Client, "noise", no_start_server=True))
        self.sink: Any = jack.Client("recorder", no_start_server=True)
        self.output = self.source.outports.register("out")
        self.inputs = [self.sink.inports.register(f"in_{n}") for n in range(2 * channels)]
        self.random = np.random.default_rng(0)
        self.periods = 0
        self.to_record = 0
        self.blocks: list[Any] = []
        for client, process in ((self.source, self.play), (self.sink, self.record)):
            client.set_process_callback(process)
            client.activate()

    def play(self, frames: int) -> None:
        self.output.get_array()[:] = self.random.normal(0, 0.01, frames)
        self.periods += 1

    def record(self, frames: int) -> None:
        if self.to_record > 0:
            self.blocks.append(np.array([port.get_array() for port in self.inputs]))
            self.to_record -= frames

    def connect(self, sources: int) -> bool:
        def ports(**kind: bool) -> list[Any]:
            return [port for name in RENDERERS
                    for port in self.sink.get_ports(f"^{name}:", is_audio=True, **kind)]
        inputs, outputs = ports(is_input=True), ports(is_output=True)
        if len(inputs) < 2 * sources or len(outputs) < len(self.inputs):
            return False
        for port in inputs:
            if not self.output.is_connected_to(port):
                self.source.connect(self.output, port)
        for port, own in zip(outputs, self.inputs):
            if not own.number_of_connections:
                self.sink.connect(port, own)
        return True

    def wait(self, frames: int) -> None:
        goal = self.periods + frames // self.source.blocksize + 1
        while self.periods < goal:
            time.sleep(0.05)


def write_files(options: argparse.Namespace) -> None:
    """Each filter is noise that dies away by 60 dB, like a room's response."""
    random = np.random.default_rng(1)
    decay = 0.01 * np.logspace(0, -3, options.taps)[:, None]
    names = [f"filters{n}.wav" for n in range(options.sources)]
    for name in names:
        soundfile.write(name, decay * random.normal(size=(options.taps, options.ring)), RATE,
                        subtype="FLOAT")
    Path("ring.json").write_text(
        json.dumps({"speakers": [{"ring": {"radius": 3, "count": options.ring}}]}))
    Path("scene.json").write_text(json.dumps({"sources": [{"filters": name} for name in names]}))
    Path("ring.asd").write_text(
        f'<asdf><reproduction_setup><circular_array number="{options.ring}"><first>'
        '<position x="3" y="0"/><orientation azimuth="180"/>'
        "</first></circular_array></reproduction_setup></asdf>")
    Path("scene.asd").write_text("<asdf><scene_setup>" + "".join(
        f'<source model="point" properties_file="{name}"><port>noise:out</port>'
        '<position x="0" y="1"/></source>' for name in names) + "</scene_setup></asdf>")


def compare(options: argparse.Namespace, listener: Listener, pids: list[int]) -> None:
    retry("the renderers' ports", lambda: listener.connect(options.sources))
    listener.wait(options.taps + 2 * RATE)
    before, first_period = [cpu_seconds(pid) for pid in pids], listener.periods
    listener.wait(options.seconds * RATE)
    after = [cpu_seconds(pid) for pid in pids]
    rendered = (listener.periods - first_period) * options.period / RATE
    print(f"{'% of a core':12}{'audio thread':>14}{'whole process':>15}")
    for name, start, end in zip(RENDERERS, before, after):
        audio, whole = (100 * (b - a) / rendered for a, b in zip(start, end))
        print(f"{name:12}{audio:14.1f}{whole:15.1f}")

    listener.to_record = RATE // 4
    listener.wait(RATE // 2)
    ours, theirs = np.split(np.hstack(listener.blocks).astype(float), 2)
    if not theirs.any(axis=1).all():
        sys.exit("compare-filters: SSR was silent")
    errors = ((ours[:, LATENCY:] - theirs[:, :-LATENCY]) ** 2).sum(1) / (theirs ** 2).sum(1)
    print(f"Difference on the worst channel: {10 * np.log10(errors.max()):.1f} dB")


def main() -> None:
    parser = argparse.ArgumentParser("scripts/compare-filters")
    for name, default in dict(sources=2, ring=64, taps=16384, period=256, seconds=5).items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    server = f"compare-{os.getpid()}"
    os.environ.update(JACK_DEFAULT_SERVER=server, JACK_NO_AUDIO_RESERVATION="1")
    jack.set_error_function(lambda message: None)
    print(f"{options.sources} sources, {options.ring} outputs, {options.taps} taps, "
          f"period {options.period}")

    # In synchronous mode the server waits for a slow client, so every period is rendered whole.
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        os.chdir(folder)
        write_files(options)
        stack.enter_context(running("jackd", "-n", server, "-R", "-S", "-t", 2000, "-p", 2048,
                                    "-d", "dummy", "-r", RATE, "-p", options.period))
        listener = Listener(options.ring)
        stack.callback(listener.source.close)
        stack.callback(listener.sink.close)
        pids = [stack.enter_context(running(*command)) for command in (
            (WFSD, "--layout", "ring.json", "--scene", "scene.json", "--sources", options.sources,
             "--name", "wfsd", "--no-connect"),
            ("ssr-generic.nox", "--threads=1", "--setup=ring.asd", "--name=ssr", "--no-ip-server",
             "--no-websocket-server", "--output-prefix=nowhere", "scene.asd"))]
        compare(options, listener, pids)


if __name__ == "__main__":
    main()
