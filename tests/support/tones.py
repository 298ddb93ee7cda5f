"""Measures of recorded tones: clicks, gaps and pitch. Feeds are shaped (channels, frames)."""

import numpy as np
import soundfile

from support.render import RATE, tone

HZ = 440
CLEAN = 0.003


def steady(seconds=60):
    return tone(HZ, seconds, 0.1)


def write_tone(path, frequency=HZ, seconds=1, rate=RATE):
    soundfile.write(path, tone(frequency, seconds, 0.1, rate), rate)
    return path


def click(feeds, frequency=HZ, rate=RATE):
    """The largest departure from a steady tone between samples, as a share of the peak.

    A soft fade stays below CLEAN. Cutting the tone, even at a zero crossing, gives over 0.05.
    """
    factor = 2 * np.cos(2 * np.pi * frequency / rate)
    return np.abs(feeds[:, 2:] - factor * feeds[:, 1:-1] + feeds[:, :-2]).max() / np.abs(feeds).max()


def envelope(feeds, window=480):
    """The RMS of all feeds together, window by window."""
    power = (feeds ** 2).sum(axis=0)
    return np.sqrt(power[:len(power) // window * window].reshape(-1, window).mean(axis=1))


def level(feeds, frequency, rate=RATE):
    """The amplitude of one frequency in all feeds together."""
    shape = np.hanning(feeds.shape[1])
    probe = shape * np.exp(-2j * np.pi * frequency * np.arange(len(shape)) / rate)
    return np.linalg.norm(feeds @ probe) * 2 / shape.sum()


def pitch(feeds, rate=RATE):
    spectrum = (np.abs(np.fft.rfft(feeds * np.hanning(feeds.shape[1]))) ** 2).sum(axis=0)
    return spectrum.argmax() * rate / feeds.shape[1]


def loudest(feeds):
    """The channel, from 1, with the most energy."""
    return int((feeds ** 2).sum(axis=1).argmax()) + 1


def lag(late, early):
    """By how many frames the one follows the other."""
    size = late.shape[1] + early.shape[1]
    product = (np.fft.rfft(late, size) * np.fft.rfft(early, size).conj()).sum(axis=0)
    frames = int(np.fft.irfft(product, size).argmax())
    return frames if frames < late.shape[1] else frames - size


def assert_unbroken(feeds):
    """After the first quarter second, the tone has no click and no gap."""
    settled = feeds[:, RATE // 4:]
    assert click(settled) < CLEAN
    assert envelope(settled).min() > 0.2 * np.median(envelope(settled)) > 0
