"""The free field of monopole loudspeakers, and measures of it."""

import numpy as np

C = 343.0


def xyz(points):
    points = np.atleast_2d(np.asarray(points, float))
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def spectra(feeds, frequencies, rate=48000):
    """Each feed's spectrum, shaped (channels, frequencies)."""
    time = np.arange(feeds.shape[1]) / rate
    return feeds @ np.exp(-2j * np.pi * np.outer(time, frequencies))


def _waves(drive, frequencies, speakers, seats):
    offsets = xyz(seats)[:, None] - xyz(speakers)[None]
    distance = np.linalg.norm(offsets, axis=2)[..., None]
    k = 2 * np.pi * np.asarray(frequencies) / C
    return drive * np.exp(-1j * k * distance) / distance, offsets, distance, k


def pressure(drive, frequencies, speakers, seats):
    """Complex pressure, shaped (seats, frequencies), for the spectra `drive`."""
    return _waves(drive, frequencies, speakers, seats)[0].sum(axis=1)


def travel(drive, frequencies, speakers, seats):
    """The unit vector along which energy flows at each seat, over all the frequencies."""
    waves, offsets, distance, k = _waves(drive, frequencies, speakers, seats)
    velocity = np.einsum("slf,slx->sfx", waves * (1 + 1 / (1j * k * distance)), offsets / distance)
    flow = np.real(waves.sum(axis=1).conj()[..., None] * velocity).sum(axis=1)
    return flow / np.linalg.norm(flow, axis=1, keepdims=True)


def degrees_between(a, b):
    a, b = xyz(a), xyz(b)
    cosine = (a * b).sum(axis=1) / np.linalg.norm(a, axis=1) / np.linalg.norm(b, axis=1)
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))


def disc(center, radius, count, seed=0):
    """Seats scattered evenly over a horizontal disc."""
    rng = np.random.default_rng(seed)
    distance = radius * np.sqrt((np.arange(count) + 0.5) / count)
    angle = rng.uniform(0, 2 * np.pi, count)
    return xyz(center) + xyz(np.c_[distance * np.cos(angle), distance * np.sin(angle)])


def db(value):
    return 20 * np.log10(np.abs(value))


def spurious_db(feeds, guard_hz=60, window=8192, rate=48000):
    """For a tone: the worst window's share of energy further than `guard_hz` from each feed's peak."""
    shape = np.kaiser(window, 14)
    frequencies = np.fft.rfftfreq(window, 1 / rate)
    worst = 0.0
    for start in range(0, feeds.shape[1] - window + 1, window // 2):
        power = np.abs(np.fft.rfft(feeds[:, start:start + window] * shape)) ** 2
        away = np.abs(frequencies - frequencies[power.argmax(axis=1), None]) > guard_hz
        worst = max(worst, power[away].sum() / power.sum())
    return 10 * np.log10(worst)
