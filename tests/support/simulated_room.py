"""Impulse responses in a shoebox, by the image method.

If WFS_ROOM_PYTHON names a Python that has pyroomacoustics, that makes them (scripts/check-rooms).
"""

import itertools
import os
import pickle
import subprocess
import sys

import numpy as np

RATE = 48000
SPEED = 343
CORNER = np.array([-3.3, -2.9, 0])
SIZE = np.array([7.1, 6.2, 3.1])
EARS = 1.4
HALF_SINC = 40


def ring(count, radius=1.5):
    """The places of a layout's ring at ear height."""
    turns = 2 * np.pi * np.arange(count) / count
    return np.stack([-radius * np.sin(turns), radius * np.cos(turns), np.full(count, EARS)], 1)


def ring_layout(count, radius=1.5):
    return {"reference": [0, 0, EARS],
            "speakers": [{"ring": {"center": [0, 0, EARS], "radius": radius, "count": count}}]}


def _own(sources, microphones, reflection, frames, rate, order):
    steps = np.array([step for step in itertools.product(range(-order, order + 1), repeat=3)
                      if np.abs(step).sum() <= order])
    result = np.zeros((len(microphones), len(sources), frames), np.float32)
    offsets = np.arange(-HALF_SINC, HALF_SINC + 1)
    fractions = np.arange(257)[:, None] / 256
    sincs = np.sinc(offsets - fractions) * np.cos(np.pi * (offsets - fractions) / 82) ** 2
    for s, source in enumerate(sources - CORNER):
        images = CORNER + steps * SIZE + np.where(steps % 2, SIZE - source, source)
        for m, microphone in enumerate(microphones):
            distances = np.linalg.norm(images - microphone, axis=1)
            whole, part = np.divmod(distances * rate / SPEED, 1)
            gains = reflection ** np.abs(steps).sum(1) / distances
            taps = gains[:, None] * sincs[np.rint(part * 256).astype(int)]
            result[m, s] = np.bincount((whole.astype(int)[:, None] + offsets + HALF_SINC).ravel(),
                                       taps.ravel(), frames + HALF_SINC)[HALF_SINC:][:frames]
    return result


def _pyroomacoustics(sources, microphones, reflection, frames, rate):
    import pyroomacoustics
    pyroomacoustics.constants.set("num_threads", 1)
    room = pyroomacoustics.ShoeBox(SIZE, fs=rate, max_order=17 if reflection else 0,
                                   materials=pyroomacoustics.Material(1.0 - reflection ** 2))
    for source in sources:
        room.add_source(source - CORNER)
    room.add_microphone_array((microphones - CORNER).T)
    room.compute_rir()
    result = np.zeros((len(microphones), len(sources), frames), np.float32)
    for m, s in np.ndindex(result.shape[:2]):
        response = room.rir[m][s][HALF_SINC:HALF_SINC + frames]  # it delays by half its sinc
        result[m, s, :len(response)] = response
    return result


def room_responses(sources, microphones, reflection=0.7, frames=4800, rate=RATE, order=3):
    """Shaped (microphones, sources, frames). The direct sound is 1 at one metre.

    pyroomacoustics takes a much higher order, and gives responses five times as long.
    """
    arguments = np.array(sources, float), np.array(microphones, float), reflection
    python = os.environ.get("WFS_ROOM_PYTHON")
    if not python:
        return _own(*arguments, frames, rate, order)
    plain = [np.asarray(value).tolist() for value in (*arguments, 5 * frames, rate)]
    done = subprocess.run([python, __file__], input=pickle.dumps(plain), stdout=subprocess.PIPE,
                          check=True)
    return np.frombuffer(done.stdout, np.float32).reshape(len(microphones), len(sources), -1).copy()


def save_responses(folder, microphones, responses, rate=RATE, option="--response"):
    """Writes a file for each microphone, and returns the arguments that name them."""
    import soundfile
    arguments = []
    for number, (place, response) in enumerate(zip(microphones, responses), 1):
        path = folder / f"{option[2:]}{number}.wav"
        soundfile.write(path, response.T, rate, subtype="FLOAT")
        arguments += [option, ",".join(f"{part:.4f}" for part in place) + f"={path}"]
    return arguments


def decibels(power):
    return 10 * np.log10(power)


if __name__ == "__main__":
    sources, microphones, *rest = pickle.load(sys.stdin.buffer)
    sys.stdout.buffer.write(
        _pyroomacoustics(np.array(sources), np.array(microphones), *rest).tobytes())
