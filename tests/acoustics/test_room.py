"""Reflections, reverberation, beds and air, on rendered output."""

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, sosfilt

from support import arrays, field
from support.programs import wfs, write_json
from support.render import RATE, impulse, render, tone

HALL = {"size": [20, 30, 12], "center": [1, 4, 0], "absorption": 0.2, "order": 2, "t60": 0}
SOURCE = np.array([-3.0, 6.0])


def mirror_sources(order):
    """(position, bounces) for HALL's four walls, by reflecting in one wall after another."""
    walls = [(0, -9), (0, 11), (1, -11), (1, 19)]
    found = {tuple(SOURCE): 0}
    for bounces in range(1, order + 1):
        for point in [p for p, count in found.items() if count == bounces - 1]:
            for axis, wall in walls:
                image = list(point)
                image[axis] = 2 * wall - image[axis]
                found.setdefault(tuple(image), bounces)
    return [(np.array(p), count) for p, count in found.items() if count]


def isolate(array, feeds, seconds, width=0.0012):
    """The part of each feed that reaches the reference around that time."""
    arrival = np.arange(feeds.shape[1]) / RATE + np.linalg.norm(array.positions, axis=1)[:, None] / field.C
    return feeds * np.clip(2 - np.abs(arrival - seconds) / width, 0, 1)


@pytest.mark.parametrize("doppler", [True, False])
def test_reflections_arrive_when_and_whence_and_as_loud_as_geometry_says(tmp_path, doppler):
    array = arrays.ring()
    source = {"position": SOURCE.tolist(), "doppler": doppler}
    dry = array.response(tmp_path, source)
    wet = array.response(tmp_path, source, room=HALL)
    wet[:, :dry.shape[1]] -= dry
    zero = array.arrival(dry) - np.linalg.norm(SOURCE) / field.C

    mirrors = mirror_sources(2)
    distances = np.array([np.linalg.norm(position) for position, _ in mirrors])
    apart = [m for m, d in zip(mirrors, distances) if np.sort(np.abs(distances - d))[1] > 2]
    assert len(mirrors) == 12 and len(apart) >= 5
    for position, bounces in apart:
        due = zero + np.linalg.norm(position) / field.C
        alone = isolate(array, wet, due, 0.002)
        assert array.arrival(alone) == pytest.approx(due, abs=0.0002)
        level = field.db(array.pressure(alone, np.linspace(500, 900, 9), [0, 0])).mean()
        assert level == pytest.approx(arrays.law_db(position) + 10 * bounces * np.log10(0.8), abs=1)
        assert field.degrees_between(array.travel(alone, [0, 0]), -position)[0] < (2 if bounces == 1 else 5)


def energy_by_octave(feeds):
    power = (np.abs(np.fft.rfft(feeds)) ** 2).sum(axis=0)
    hz = np.fft.rfftfreq(feeds.shape[1], 1 / RATE)
    return 10 * np.log10([power[np.abs(np.log2(hz / f + 1e-9)) < 0.25].mean() for f in arrays.OCTAVES])


def test_walls_absorb_by_octave_and_the_budget_keeps_the_strongest(tmp_path):
    array = arrays.ring()
    absorption = np.array([0.1, 0.15, 0.25, 0.4, 0.55, 0.7, 0.8])
    room = {**HALL, "absorption": absorption.tolist(), "reflections": 1}
    wet = array.response(tmp_path, SOURCE, room=room)
    dry, image = (array.response(tmp_path, position) for position in (SOURCE, [-15, 6]))
    wet[:, :dry.shape[1]] -= dry
    loss = energy_by_octave(wet) - energy_by_octave(image)
    assert loss[:7] == pytest.approx(10 * np.log10(1 - absorption), abs=0.3)


def test_a_room_moves_with_its_source_without_a_click(tmp_path):
    path = [{"time": 0, "position": [-3, 5]}, {"time": 2, "position": [1, 4]}]
    feeds = render(tmp_path, arrays.ring().layout(), {"path": path}, tone(1000, 2),
                   room={**HALL, "t60": 0.3})
    assert field.spurious_db(feeds[:, int(0.8 * RATE):2 * RATE], 200, 2048) < -60


def t60_of(signal, hz):
    """Schroeder's backward integral, from -5 to -35 dB."""
    band = sosfilt(butter(4, [hz / 2 ** 0.5, hz * 2 ** 0.5], "band", fs=RATE, output="sos"), signal)
    decay = 10 * np.log10(np.cumsum((band ** 2).sum(axis=0)[::-1])[::-1] + 1e-300)
    used = np.flatnonzero((decay < decay[0] - 5) & (decay > decay[0] - 35))
    return -60 / np.polyfit(used / RATE, decay[used], 1)[0]


def tail_of(folder, array, room, **source):
    source = {"position": [0, 3], **source}
    dry = array.response(folder, source)
    wet = array.response(folder, source, room=room)
    wet[:, :dry.shape[1]] -= dry
    return wet, dry


@pytest.mark.parametrize("t60", [0.5, 1.8, [2.4, 2.2, 1.9, 1.6, 1.3, 1.0, 0.7]], ids=str)
def test_the_tail_decays_as_set(tmp_path, t60):
    tail, _ = tail_of(tmp_path, arrays.ring(16), {"t60": t60})
    measured = [t60_of(tail, hz) for hz in arrays.OCTAVES[1:6]]
    assert measured == pytest.approx(np.broadcast_to(t60, 7)[1:6], rel=0.1)


def test_a_wild_list_of_decay_times_still_decays(tmp_path):
    tail, _ = tail_of(tmp_path, arrays.ring(8), {"t60": [0.1, 3, 0.1, 3, 3, 0.1, 3]})
    assert np.abs(tail[:, 4 * RATE:]).max() < 1e-3 * np.abs(tail).max()


def heard(array, feeds, seats, low=250, high=5000, count=600):
    """Pressure and particle velocity, in units that make them equal in a plane wave."""
    hz = np.fft.rfftfreq(feeds.shape[1], 1 / RATE)
    bins = np.searchsorted(hz, np.geomspace(low, high, count))
    drive = np.fft.rfft(feeds)[:, bins] / impulse()[0]
    offsets = field.xyz(seats)[:, None] - array.positions
    distance = np.linalg.norm(offsets, axis=2, keepdims=True)
    k = 2 * np.pi * hz[bins] / field.C
    waves = drive * np.exp(-1j * k * distance) / distance
    return waves.sum(axis=1), np.einsum("slf,slx->sfx", waves * (1 + 1 / (1j * k * distance)),
                                        offsets / distance)


def test_the_tail_is_as_loud_as_the_direct_sound_at_the_critical_distance(tmp_path):
    array = arrays.ring()
    tail, dry = tail_of(tmp_path, array, {**HALL, "order": 0, "t60": 1, "predelay_ms": 40},
                        position=[0, 12], room_db=-3)
    pressure, _ = heard(array, tail, field.disc([0, 0], 0.3, 8), 350, 1400)
    critical = 0.057 * np.sqrt(20 * 30 * 12 / 1)
    assert 10 * np.log10(np.mean(np.abs(pressure) ** 2)) == pytest.approx(-field.db(critical) - 3, abs=1)
    onset = [np.argmax(np.abs(f).max(axis=0) > 0.05 * np.abs(f).max()) / RATE for f in (tail, dry)]
    assert onset[0] - onset[1] == pytest.approx(0.04, abs=0.002)


def test_the_tail_is_diffuse(tmp_path):
    """Verheijen's eq. 5.5: intensity level minus pressure level, on his grid."""
    array = arrays.rectangle()
    tail, _ = tail_of(tmp_path, array, {"t60": 0.8})
    seats = [[x, y] for x in np.linspace(-1.5, 1.5, 7) for y in np.linspace(-2, 2, 9)]
    pressure, velocity = heard(array, tail, seats)
    intensity = np.linalg.norm(np.real(pressure.conj()[..., None] * velocity).mean(axis=1), axis=1)
    reactivity = 10 * np.log10(intensity / (np.abs(pressure) ** 2).mean(axis=1)).mean()
    assert reactivity == pytest.approx(-6, abs=1)


def bed_response(folder, layout, name, count, channel):
    signal = np.zeros((16, count))
    signal[:, channel] = impulse(16)
    soundfile.write(folder / "bed.wav", signal, RATE, "FLOAT")
    scene = {"distance": {"near": 0.5}, "beds": [{"format": name, "file": "bed.wav"}]}
    wfs("render", "--layout", write_json(folder / "layout.json", layout), "--out", folder / "out.wav",
        "--scene", write_json(folder / "scene.json", scene))
    return soundfile.read(folder / "out.wav")[0].T


@pytest.mark.parametrize("name, count, channel, azimuth", [
    ("stereo", 2, 0, 30), ("stereo", 2, 1, -30), ("5.1", 6, 4, 110), ("7.1", 8, 5, -145),
    ("7.1", 8, 6, 90), ("ambience", 12, 2, 75),
])
def test_a_beds_channel_comes_from_its_angle_at_every_seat(tmp_path, name, count, channel, azimuth):
    array = arrays.rectangle()
    feeds = bed_response(tmp_path, array.layout(), name, count, channel)
    seats = [[x, y] for x in np.linspace(-1.5, 1.5, 5) for y in np.linspace(-2, 2, 7)]
    wanted = [np.sin(np.radians(azimuth)), -np.cos(np.radians(azimuth))]
    assert field.degrees_between(array.travel(feeds, seats), wanted).mean() < 2


def test_the_centre_is_a_point_that_matches_the_other_channels(tmp_path):
    array = arrays.rectangle()
    left, centre = (bed_response(tmp_path, array.layout(), "5.1", 6, channel) for channel in (0, 2))
    assert array.octaves(centre).mean() == pytest.approx(array.octaves(left).mean(), abs=0.5)
    assert array.arrival(centre) == pytest.approx(array.arrival(left), abs=0.0002)
    seats = field.xyz([[-1.5, 0], [1.5, 0]])
    point = [0, np.hypot(2.032, 3.048) + 1, 0]
    assert field.degrees_between(array.travel(centre, seats), seats - point).max() < 2


@pytest.mark.parametrize("subwoofers", [[], [[0, 2, 0]]])
def test_the_effects_channel_is_bass_at_plus_ten_db(tmp_path, subwoofers):
    array = arrays.ring()
    layout = array.having(subwoofers=[{"position": p} for p in subwoofers]).layout()
    feeds = bed_response(tmp_path, layout, "5.1", 6, 3)
    assert feeds[:56].any() != bool(subwoofers)
    whole = arrays.Array(np.array([*array.positions, *subwoofers]))
    level = field.db(whole.pressure(feeds, [50, 120, 480], [0, 0])[0]) + field.db(1.5)
    assert level == pytest.approx([9.7, 4, -38], abs=1.5)


def test_air_takes_what_iso_9613_says(tmp_path):
    """Its table at 20 degrees and 70 percent, in dB a kilometre, from 125 Hz to 8 kHz."""
    table = np.array([0.3, 1.1, 2.8, 5.0, 9.0, 22.9, 76.6])
    array = arrays.ring()
    loss = (energy_by_octave(array.response(tmp_path, [0, 101.5]))
            - energy_by_octave(array.response(tmp_path, [0, 101.5], air={"humidity": 70})))
    assert loss[:7] == pytest.approx(table / 10, abs=0.3, rel=0.1)
