"""Loudspeaker arrays with known positions, and what a listener gets from them."""

from dataclasses import dataclass, field as default

import numpy as np
from scipy.signal import hilbert
from scipy.spatial import ConvexHull
from scipy.stats import qmc

from support import field
from support.render import RATE, impulse, render

OCTAVES = 125 * 2.0 ** np.arange(8)
ONE_LISTENER = {"audience": {"radius": 0.3}}


@dataclass
class Array:
    """The reference is the origin."""

    positions: np.ndarray
    keys: dict = default(default_factory=dict)

    def having(self, **keys):
        return Array(self.positions, {**self.keys, **keys})

    def for_one_listener(self):
        """Each octave is then right at the reference, and not on average over the room."""
        return self.having(**ONE_LISTENER)

    def layout(self):
        return {"reference": [0, 0, 0],
                "speakers": [{"position": p.tolist()} for p in self.positions], **self.keys}

    def response(self, folder, source, *flags, **options):
        if not isinstance(source, dict):
            source = {"position": np.asarray(source, float).tolist()}
        return render(folder, self.layout(), source, impulse(16), *flags, **options)

    def pressure(self, feeds, frequencies, seats, rate=RATE):
        """For the response to impulse(), scaled to a unit input."""
        sounding = np.flatnonzero(feeds.any(axis=1))
        drive = field.spectra(feeds[sounding], frequencies, rate) / impulse()[0]
        return field.pressure(drive, frequencies, self.positions[sounding], seats)

    def octaves(self, feeds, center=(0, 0), radius=0.3, rate=RATE):
        """The level in dB of each octave, in power over seats around `center`."""
        tones = np.minimum(np.outer(OCTAVES, 2 ** np.linspace(-0.44, 0.44, 8)), 17000)
        heard = self.pressure(feeds, tones.ravel(), field.disc(center, radius, 24), rate)
        return 10 * np.log10((np.abs(heard) ** 2).reshape(24, *tones.shape).mean(axis=(0, 2)))

    def audience(self, count=150):
        """Seats all over the default audience: the enclosed area, or a row and its mirror image."""
        outline = self.positions[:, :2]
        if np.ptp(outline[:, 1]) == 0:
            outline = np.r_[outline, outline * [1, -1]]
        margin = min(1.5, np.linalg.norm(self.positions, axis=1).min() / 3)
        seats = qmc.Halton(2, scramble=False).random(4 * count) * np.ptp(outline, axis=0) + outline.min(axis=0)
        sides = ConvexHull(outline).equations
        return seats[(seats @ sides[:, :2].T + sides[:, 2] < -margin).all(axis=1)][:count]

    def colour(self, feeds, seats):
        """dB by which each octave is louder than the others, as a mean over the seats."""
        tones = np.minimum(np.outer(OCTAVES, 2 ** np.linspace(-0.42, 0.42, 6)), 17000)
        power = np.abs(self.pressure(feeds, tones.ravel(), seats)) ** 2
        levels = 10 * np.log10(power.reshape(-1, *tones.shape).mean(axis=2))
        return levels.mean(axis=0) - levels.mean()

    def travel(self, feeds, seats):
        tones = np.linspace(300, 700, 9)
        return field.travel(field.spectra(feeds, tones), tones, self.positions, seats)

    def signal(self, feeds, seat, low, high):
        """The response at one seat within a band, as an analytic signal."""
        size = 2 * feeds.shape[1]
        tones = np.fft.rfftfreq(size, 1 / RATE)
        band = (tones > low) & (tones < high)
        spectrum = np.zeros(len(tones), complex)
        drive = np.fft.rfft(feeds, size)[:, band] / impulse()[0]
        spectrum[band] = field.pressure(drive, tones[band], self.positions, seat)[0]
        spectrum[band] *= np.hanning(band.sum())
        return hilbert(np.fft.irfft(spectrum))

    def arrival(self, feeds, seat=(0, 0)):
        """Seconds until the wavefront reaches a seat."""
        return np.abs(self.signal(feeds, seat, 150, 900)).argmax() / RATE


def law_db(position, near=0.5):
    return -field.db(max(np.linalg.norm(position), near))


def served(seats, position, focused):
    """The seats that are not right beside a source, and within 45 degrees of the axis of a focus."""
    rays = field.xyz(seats) - field.xyz([position])
    within = field.degrees_between(rays, -field.xyz([position])) < (45 if focused else 181)
    return seats[within & (np.linalg.norm(rays, axis=1) > 0.8)]


def ring(count=56, radius=1.5):
    angle = 2 * np.pi * (np.arange(count) + 0.5) / count
    return Array(field.xyz(radius * np.c_[np.sin(angle), np.cos(angle)]))


def line(count=48, spacing=0.15, y=3.0):
    x = (np.arange(count) - (count - 1) / 2) * spacing
    return Array(field.xyz(np.c_[x, np.full(count, y)]))


def polygon(corners, spacing, unevenness=0.0, seed=0):
    rng = np.random.default_rng(seed)
    corners = field.xyz(corners)
    positions = []
    for start, end in zip(corners, np.roll(corners, -1, axis=0)):
        count = max(round(np.linalg.norm(end - start) / spacing), 1)
        places = np.arange(count) + 0.5 + rng.uniform(-unevenness, unevenness, count)
        positions += list(start + np.outer(places / count, end - start))
    return Array(np.array(positions))


def rectangle():
    return polygon([[-2.032, -3.048], [2.032, -3.048], [2.032, 3.048], [-2.032, 3.048]], 0.127)


def pentagon():
    return polygon([[-3, -2.4], [2.6, -3], [3.9, 0.8], [0.4, 3.6], [-3.5, 1.9]], 0.17, 0.2)


def doorway():
    """The rectangle, with 1.5 m of its front wall missing."""
    positions = rectangle().positions
    return Array(positions[(positions[:, 1] < 3) | (np.abs(positions[:, 0]) > 0.75)])


VENUES = {"ring": ring, "line": line, "rectangle": rectangle, "pentagon": pentagon}


def place(array, kind, rng):
    """On a ray through the middle half of a line, or through any part of a closed array."""
    count = len(array.positions)
    open_array = np.ptp(array.positions[:, 1]) == 0
    edge = array.positions[rng.integers(count // 4, 3 * count // 4) if open_array else rng.integers(count)]
    reach = np.linalg.norm(edge)
    beyond = {"crossing": rng.uniform(-0.3, 0.3), "focused": -rng.uniform(0.4, max(reach - 1, 0.5))}
    return edge * (1 + beyond.get(kind, np.exp(rng.uniform(np.log(0.6), np.log(25)))) / reach)
