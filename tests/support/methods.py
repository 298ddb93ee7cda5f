"""Transfer functions from rendered impulses, and measures that compare the methods."""

import json

import numpy as np

from support import field
from support.programs import LAYOUTS
from support.render import RATE, impulse, render

AMPLITUDE = 0.01


def shipped(name, **keys):
    return {**json.loads((LAYOUTS / f"{name}.json").read_text()), **keys}


def line_of(count, spacing, depth, **keys):
    """A frontal line and its loudspeakers' places."""
    half = (count - 1) * spacing / 2
    line = {"from": [-half, depth], "to": [half, depth], "count": count}
    places = np.c_[np.linspace(-half, half, count), np.full(count, depth)]
    return {"reference": [0, 0], "speakers": [{"line": line}], **keys}, places


def around(degrees, radius=1.0):
    """Points at azimuths, in plan."""
    angle = np.radians(degrees)
    return radius * np.stack([-np.sin(angle), np.cos(angle)], axis=-1)


RING = shipped("ring56"), around(np.arange(56) * 360 / 56, 1.5)
LINE = shipped("line48"), line_of(48, 0.15, 3)[1]


def plane(*direction):
    return {"type": "plane", "direction": [float(part) for part in direction]}


def point(*position):
    return {"position": [float(part) for part in position]}


def responses(folder, layout, source):
    """Each loudspeaker's response to a unit impulse."""
    return render(folder, layout, source, impulse(480, AMPLITUDE)) / AMPLITUDE


def drive(folder, layout, source, frequencies):
    return field.spectra(responses(folder, layout, source), frequencies)


def band(centre, octaves, tones=12):
    return centre * 2 ** (octaves * ((np.arange(tones) + 0.5) / tones - 0.5))


def band_levels(feeds, centres, octaves, speakers, seats):
    """Mean power in each band in dB, shaped (seats, bands)."""
    frequencies = np.concatenate([band(centre, octaves) for centre in centres])
    pressure = field.pressure(field.spectra(feeds, frequencies), frequencies, speakers, seats)
    return 10 * np.log10((np.abs(pressure) ** 2).reshape(len(pressure), len(centres), -1).mean(axis=2))


def ripple_db(feeds, speakers, seats):
    """Third-octave levels from 2 to 12.7 kHz, less each seat's mean: their rms from seat to seat."""
    levels = band_levels(feeds, 2000 * 2 ** (np.arange(9) / 3), 1 / 3, speakers, seats)
    levels -= levels.mean(axis=1, keepdims=True)
    return np.sqrt(levels.var(axis=0).mean())


def ideal(source, frequency, seats, spreading=1):
    """The source's own field, as a factor of that at the origin."""
    k = 2 * np.pi * frequency / field.C
    if "position" not in source:
        travel = field.xyz(source["direction"])[0]
        return np.exp(-1j * k * field.xyz(seats) @ travel / np.linalg.norm(travel))
    position = field.xyz(source["position"])
    distance, origin = np.linalg.norm(field.xyz(seats) - position, axis=1), np.linalg.norm(position)
    return np.exp(-1j * k * (distance - origin)) * (origin / distance) ** spreading


def misfit_db(pressure, wanted):
    return 10 * np.log10(np.sum(np.abs(pressure - wanted) ** 2) / np.sum(np.abs(wanted) ** 2))


def relative_field(feeds, frequency, speakers, seats):
    """The synthesised field, as a factor of that at the origin."""
    seats = np.r_[field.xyz([0, 0]), field.xyz(seats)]
    pressure = field.pressure(field.spectra(feeds, [frequency]), [frequency], speakers, seats)[:, 0]
    return pressure[1:] / pressure[0]


def error_db(feeds, source, frequency, speakers, seats):
    """The error's energy over the seats, once both fields agree at the origin."""
    return misfit_db(relative_field(feeds, frequency, speakers, seats), ideal(source, frequency, seats))


def direction_error(feeds, source, frequencies, speakers, seats):
    """Mean degrees between the flow of energy and the true direction."""
    true = field.xyz(seats) - field.xyz(source["position"]) if "position" in source else source["direction"]
    flow = field.travel(field.spectra(feeds, frequencies), frequencies, speakers, seats)
    return field.degrees_between(flow, true).mean()


def arrival(feeds, speakers):
    """Seconds until the peak at the origin."""
    size = 2 * feeds.shape[1]
    frequencies = np.fft.rfftfreq(size, 1 / RATE)[1:]
    pressure = field.pressure(np.fft.rfft(feeds, size)[:, 1:], frequencies, speakers, [0, 0])[0]
    return np.abs(np.fft.irfft(np.r_[0, pressure])).argmax() / RATE


def towards(azimuth, elevation):
    rise = np.radians(elevation)
    return np.r_[around(azimuth) * np.cos(rise), np.sin(rise)]


def venue_of(places, **keys):
    """A layout around the origin, and its loudspeakers' places."""
    return {"reference": [0, 0, 0], "speakers": [{"position": [float(part) for part in place]} for place in places], **keys}, places


def spiral(count, radius):
    """Points spread evenly over a sphere, from the top down."""
    index = np.arange(count) + 0.5
    return radius * np.array([towards(137.50776 * i, np.degrees(np.arcsin(1 - 2 * i / count))) for i in index])


def dome():
    rings = [(0, 12), (35, 8), (65, 4)]
    return venue_of(np.array([3 * towards(360 * i / count + rise, rise) for rise, count in rings for i in range(count)]))


def seat_levels(feeds, speakers, octaves, radius=0.35):
    """Each octave in dB, in power over seats around the origin."""
    levels = band_levels(feeds, octaves, 1, speakers, field.disc([0, 0], radius, 24))
    return 10 * np.log10((10 ** (levels / 10)).mean(axis=0))
