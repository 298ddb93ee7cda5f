"""Seeded random venues with several tiers, and what their seats hear first."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import rfft

from support import field
from support.arrays import OCTAVES
from support.render import RATE, render

EAR = 1.2
REFERENCE = np.array([0, 0, EAR])
WINDOW = 9600
AMPLITUDE = 0.01


@dataclass
class Rig:
    rows: dict  # positions by name
    half: np.ndarray  # of the room's width and depth
    surrounds: bool
    keys: dict

    @property
    def positions(self):
        return np.concatenate(list(self.rows.values()))

    def layout(self, listed):
        """With its `arrays` listed, or as one plain list in which wfsd must find them."""
        arrays = [{"name": name, "speakers": [{"position": p} for p in row.tolist()]}
                  for name, row in self.rows.items()]
        plain = {"speakers": [speaker for array in arrays for speaker in array["speakers"]]}
        return {"reference": REFERENCE.tolist(), **self.keys, **({"arrays": arrays} if listed else plain)}

    def seats(self, rng, count=40):
        """Anywhere in the middle 60% of the room's width and depth."""
        return np.c_[rng.uniform(-0.6, 0.6, (count, 2)) * self.half, np.full(count, EAR)]

    def outside(self, rng, azimuth=None):
        """A place 1 to 5 m beyond the walls, on a side that has loudspeakers."""
        if azimuth is None:
            azimuth = rng.uniform(-np.pi, np.pi) if self.surrounds else rng.uniform(-0.3, 0.3)
        ray = np.array([-np.sin(azimuth), np.cos(azimuth)])
        wall = 1 / np.abs(ray / self.half).max()
        return np.r_[ray * (wall + rng.uniform(1, 5)), rng.uniform(EAR, 4)]


def _line(start, end, spacing):
    count = max(round(np.linalg.norm(np.subtract(end, start)) / spacing) + 1, 3)
    return np.linspace(start, end, count)


def _ring(radii, z, count, rng):
    angle = 2 * np.pi * (np.arange(count) + rng.uniform()) / count
    return np.c_[radii[0] * np.sin(angle), radii[1] * np.cos(angle), np.full(count, z)]


def _walls(x, y, z, spacing):
    return {"right": _line([x, 0.65 * y, z], [x, -0.8 * y, z], spacing),
            "rear": _line([0.7 * x, -y, z], [-0.7 * x, -y, z], spacing),
            "left": _line([-x, -0.8 * y, z], [-x, 0.65 * y, z], spacing)}


def theatre(rng):
    """A row on the stage edge, a flown row, and perhaps surrounds and a bar over the stalls."""
    x, y = half = np.array([rng.uniform(5, 9), rng.uniform(6, 11)])
    lip = _line([-0.7 * x, y - 0.6, 0.9], [0.7 * x, y - 0.6, 0.9], rng.choice([0.3, 0.8, 1.3]))
    lip[:, 1] -= rng.choice([0, 0.5]) * (1 - (lip[:, 0] / lip[-1, 0]) ** 2)
    z = rng.uniform(4, 7)
    rows = {"lip": lip, "flown": _line([-0.8 * x, y, z], [0.8 * x, y, z], rng.choice([0.45, 1, 2]))}
    surrounds = rng.uniform() < 0.8
    if surrounds:
        rows.update(_walls(x, y, rng.uniform(2.2, 3.8), rng.uniform(0.8, 2.6)))
    if rng.uniform() < 0.4:
        rows["bar"] = _line([-0.5 * x, 0.1 * y, z + 1], [0.5 * x, 0.1 * y, z + 1], 2)
    return Rig(rows, half, surrounds, {"focused": False})


def dome(rng):
    """A dense or sparse ring at ear height under one to three smaller ones."""
    half = rng.uniform(2.5, 6) * np.array([1, rng.uniform(1, 1.3)])
    rows = {"ring": _ring(half, EAR + rng.uniform(0, 0.4), rng.choice([12, 24, 64, 96]), rng)}
    upper = [_ring(half * np.cos(angle), EAR + half[0] * np.sin(angle), count, rng)
             for angle, count in [(rng.uniform(0.4, 0.6), rng.integers(6, 13)), (1, rng.integers(4, 7))]]
    rows["upper"] = np.concatenate([*upper, [[0, 0, EAR + half[0]]]][:rng.integers(1, 4)])
    return Rig(rows, half, True, {"focused": bool(rng.integers(2))})


def studio(rng):
    """A dense front row, sparse surrounds on the other walls, and a grid under the ceiling."""
    x, y = half = np.array([rng.uniform(3, 5), rng.uniform(3.5, 6)])
    z = rng.uniform(3.5, 5)
    grid = [[across, along, z] for across in np.linspace(-0.5 * x, 0.5 * x, rng.integers(2, 4))
            for along in np.linspace(-0.5 * y, 0.5 * y, rng.integers(2, 4))]
    rows = {"front": _line([-0.85 * x, y, 1.5], [0.85 * x, y, 1.5], rng.uniform(0.15, 0.25)),
            **_walls(x, y, rng.uniform(1.5, 2.2), rng.uniform(0.9, 1.8)), "ceiling": np.array(grid)}
    return Rig(rows, half, True, {"focused": bool(rng.integers(2))})


def random_rig(seed):
    """Its loudspeakers are a centimetre or two off, as measured ones are."""
    rng = np.random.default_rng(seed)
    rig = (theatre, dome, studio)[seed % 3](rng)
    rig.rows = {name: row + rng.normal(0, 0.01, row.shape) for name, row in rig.rows.items()}
    return rig, rng


def responses(folder, layout, places, **keys):
    """The impulse responses of a source at each place, shaped (places, channels, frames)."""
    signal = np.zeros((len(places), WINDOW + RATE // 10))
    signal[:, RATE // 10] = AMPLITUDE
    step = signal.shape[1] / RATE
    events = [{"time": n * step, "source": 1, "position": list(map(float, place))}
              for n, place in enumerate(places)]
    feeds = render(folder, layout, keys, signal.ravel(), events=events)[:, :signal.size]
    return feeds.reshape(len(feeds), *signal.shape)[:, :, RATE // 10:].swapaxes(0, 1) / AMPLITUDE


def first_heard(response, positions, seats, within_db=10):
    """For each seat, the index of the first loudspeaker to arrive among the loudest there."""
    distance = np.linalg.norm(seats[:, None] - positions, axis=2)
    level = np.linalg.norm(response, axis=1) / distance
    arrival = np.abs(response).argmax(axis=1) / RATE + distance / field.C
    counts = level > level.max(axis=1, keepdims=True) * 10 ** (-within_db / 20)
    return np.where(counts, arrival, np.inf).argmin(axis=1)


def octaves(response, positions, seats):
    """The level in dB of each octave at each seat, shaped (seats, octaves)."""
    tones = np.minimum(np.outer(OCTAVES, 2 ** np.linspace(-0.42, 0.42, 6)), 17000).ravel()
    bins = np.round(tones * response.shape[1] / RATE).astype(int)
    sounding = response.any(axis=1)
    drive = rfft(response[sounding])[:, bins]
    heard = field.pressure(drive, bins * RATE / response.shape[1], positions[sounding], seats)
    return 10 * np.log10((np.abs(heard) ** 2).reshape(len(seats), len(OCTAVES), -1).mean(axis=2))


def at_seat(feeds, positions, seat):
    """The pressure there, with each loudspeaker's delay rounded to a frame."""
    distance = np.linalg.norm(positions - seat, axis=1)
    pressure = np.zeros(feeds.shape[1])
    for feed, metres in zip(feeds, distance):
        frames = round(metres / field.C * RATE)
        pressure[frames:] += feed[:len(feed) - frames] / metres
    return pressure
