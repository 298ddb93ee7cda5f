"""Renders scenes offline with `wfs render`."""

import numpy as np
import soundfile

from support.programs import wfs, write_json

RATE = 48000


def impulse(frames=4800, amplitude=0.01):
    signal = np.zeros(frames)
    signal[0] = amplitude
    return signal


def tone(frequency, seconds, amplitude=0.01, rate=RATE):
    return amplitude * np.sin(2 * np.pi * frequency * np.arange(int(seconds * rate)) / rate)


def render(folder, layout, source, signal, *flags, rate=RATE, **scene):
    """Plays `signal` from one source. Returns the feeds, shaped (channels, frames)."""
    soundfile.write(folder / "in.wav", signal, rate, subtype="FLOAT")
    scene = {"distance": {"rolloff": 1, "near": 0.5}, **scene,
             "sources": [{"id": 1, "file": "in.wav", **source}]}
    if isinstance(layout, dict):
        layout = write_json(folder / "layout.json", layout)
    wfs("render", "--layout", layout, "--scene", write_json(folder / "scene.json", scene),
        "--out", folder / "out.wav", "--rate", rate, *flags)
    return soundfile.read(folder / "out.wav", always_2d=True)[0].T
