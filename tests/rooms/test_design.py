"""`wfs design`, judged at seats that it was not given, on what `wfs render` then plays."""

import json
import re

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, fftconvolve, sosfilt

from support.programs import wfs, write_json
from support.render import impulse, render
from support.simulated_room import (EARS, RATE, SPEED, decibels, ring, ring_layout, room_responses,
                                    save_responses)

COUNT = 32
ALIASING = SPEED / (2 * 3 * np.sin(np.pi / COUNT))
SOURCE = np.array([0.8, 2.6, EARS])
SIZE = 32768
HERTZ = np.fft.rfftfreq(SIZE, 1 / RATE)
BAND = (HERTZ >= 100) & (HERTZ <= ALIASING / 2)
PULSE = 0.01


def disc(count, radius, turn):
    """Points spread evenly at ear height, to a tenth of a millimetre."""
    steps = np.arange(count) + 0.5
    places = radius * np.sqrt(steps / count) * np.exp(1j * (turn + 2.39996 * steps))
    return np.stack([places.real, places.imag, np.full(count, EARS)], 1).round(4)


POINTS, SEATS = disc(36, 0.8, 0), disc(12, 0.7, 1)


def spectra(signals, band=BAND):
    return np.fft.rfft(signals, SIZE)[..., band]


@pytest.fixture(scope="module")
def room():
    """The responses at the control points, and at the seats."""
    return np.split(room_responses(ring(COUNT), [*POINTS, *SEATS]), [len(POINTS)])


def design(folder, layout, *arguments, status=0):
    return wfs("design", "--layout", write_json(folder / "layout.json", layout),
               "--out", folder / "filters.wav", *arguments, status=status).stderr


def feeds(folder, layout, source):
    return render(folder, layout, source, impulse(amplitude=PULSE),
                  distance={"rolloff": 1, "near": 3}) / PULSE


def field_error_db(folder, layout, source, responses, position=SOURCE, seats=SEATS, late=0):
    """Against a point source that keeps the law of level and time."""
    latency = json.loads(wfs("check", "--layout", write_json(folder / "layout.json", layout),
                             "--json").stdout)["layout"]["latency_frames"]
    distances = np.linalg.norm(seats - position, axis=1)[:, None]
    reach = np.linalg.norm(position[:2])
    ideal = reach / max(reach, 3) / distances * np.exp(
        -2j * np.pi * HERTZ[BAND] * (distances / SPEED + (latency + late) / RATE))
    heard = np.einsum("msf,sf->mf", spectra(responses), spectra(feeds(folder, layout, source)))
    return decibels((np.abs(heard - ideal) ** 2).sum() / (np.abs(ideal) ** 2).sum())


def overall(report):
    """The errors before and after, at the points that were left out."""
    return [float(db) for db in re.search(r"(\S+) +(\S+)  overall$", report, re.M).groups()]


def place(position):
    return ["--position", ",".join(map(str, position))]


def largest_gain_db(folder):
    filters = soundfile.read(folder / "filters.wav")[0].T
    return decibels((np.abs(np.fft.rfft(filters, 8 * SIZE)) ** 2).max())


def test_compensation_beats_plain_wfs_in_a_room_and_hands_over_to_it(tmp_path, room):
    layout = ring_layout(COUNT)
    report = design(tmp_path, layout, *place(SOURCE), *save_responses(tmp_path, POINTS, room[0]))
    plain = field_error_db(tmp_path, layout, {"position": SOURCE.tolist()}, room[1])
    designed = field_error_db(tmp_path, layout, {"filters": "filters.wav"}, room[1])
    print(f"\ndesign in a room: field error {plain:.1f} dB by WFS, {designed:.1f} dB designed")
    assert designed < plain - 6
    before, after = overall(report)  # also at the edge of the points, where the design does less
    assert before == pytest.approx(plain, abs=3) and designed - 3 < after < before - 3
    assert "Warning" not in report

    treble = HERTZ > 2.5 * ALIASING
    wanted = spectra(feeds(tmp_path, layout, {"position": SOURCE.tolist()}), treble)
    got = spectra(feeds(tmp_path, layout, {"filters": "filters.wav"}), treble)
    assert decibels((np.abs(got - wanted) ** 2).sum() / (np.abs(wanted) ** 2).sum()) < -40


def test_it_allows_for_the_layouts_calibration_and_the_microphones_gain_and_latency(tmp_path, room):
    random = np.random.default_rng(4)
    gains, delays = random.uniform(-4, 4, COUNT), random.integers(0, 30, COUNT)
    signs = np.where(np.arange(COUNT) % 7, 1, -1)
    layout = {"reference": [0, 0, EARS], "speakers": [
        {"position": position.tolist(), "gain_db": -gain, "delay_ms": (30 - delay) * 1000 / RATE,
         "invert": bool(sign < 0)}
        for position, gain, delay, sign in zip(ring(COUNT), gains, delays, signs)]}

    def faulty(responses, late=0):
        return np.stack([signs[n] * 10 ** (gains[n] / 20)
                         * np.pad(responses[:, n], ((0, 0), (late + delays[n], 30 - delays[n])))
                         for n in range(COUNT)], 1)

    design(tmp_path, layout, *place(SOURCE),
           *save_responses(tmp_path, POINTS, -0.05 * faulty(room[0], 777)))
    errors = [field_error_db(tmp_path, layout, source, faulty(room[1]), late=30)
              for source in ({"position": SOURCE.tolist()}, {"filters": "filters.wav"})]
    assert errors[1] < errors[0] - 6


@pytest.mark.parametrize("position, seats", [(SOURCE, SEATS),
                                             (np.array([0, 1.0, EARS]), SEATS[SEATS[:, 1] < 0])])
def test_pressure_matching_beats_plain_wfs_in_a_free_field(tmp_path, position, seats):
    layout = ring_layout(COUNT)
    design(tmp_path, layout, *place(position))
    free = room_responses(ring(COUNT), seats, reflection=0, frames=1000, order=0)
    plain, designed = (field_error_db(tmp_path, layout, source, free, position, seats)
                       for source in ({"position": position.tolist()}, {"filters": "filters.wav"}))
    print(f"\ndesign in a free field: field error {plain:.1f} dB by WFS, {designed:.1f} dB designed")
    assert designed < min(plain - 3, -15)


def test_bass_stays_with_the_subwoofers(tmp_path):
    layout = {**ring_layout(16), "crossover_hz": 120,
              "subwoofers": [{"position": [0, 2, 0.3], "channel": 20}]}
    design(tmp_path, layout, *place(SOURCE), "--rate", 44100)
    filters, rate = soundfile.read(tmp_path / "filters.wav")
    assert rate == 44100 and filters.shape[1] == 20 and not filters[:, 16:19].any()
    bass, middle = np.abs(np.fft.rfft(filters, rate, axis=0))[[45, 400]]
    assert bass[:16].sum() < 0.2 * bass[19] and middle[19] < 0.05 * middle[:16].sum()


@pytest.mark.parametrize("limit, quieter", [(-9, False), (-30, True)])
def test_no_filter_passes_the_largest_gain(tmp_path, room, limit, quieter):
    weak = room[0][::3] * np.where(np.arange(COUNT) % 3, 1, 0.2)[:, None]
    weak = sosfilt(butter(2, 200, "high", fs=RATE, output="sos"), weak)
    arguments = [*place(SOURCE), *save_responses(tmp_path, POINTS[::3], weak)]
    if not quieter:
        design(tmp_path, ring_layout(COUNT), *arguments)
        assert largest_gain_db(tmp_path) > limit + 1
    report = design(tmp_path, ring_layout(COUNT), *arguments, "--max-gain-db", limit)
    assert limit - 2 < largest_gain_db(tmp_path) <= limit
    assert ("more quietly" in report) == quieter


def noise_at(position):
    return np.split(room_responses([position], [*POINTS, *SEATS]), [len(POINTS)])


def noise_change_db(folder, layout, noise, responses, latency=0, band=BAND):
    cancelling = np.einsum("msf,sf->mf", spectra(responses, band), spectra(
        np.pad(feeds(folder, layout, {"filters": "filters.wav"}), ((0, 0), (latency, 0))), band))
    before = spectra(noise[:, 0], band)
    return decibels((np.abs(before + cancelling) ** 2).sum() / (np.abs(before) ** 2).sum())


# The nearer noise leaves only 3 ms, too little to cancel its reflections from floor and ceiling.
@pytest.mark.parametrize("position, goal", [([3.4, 2.6, 1.5], -10), ([2.0, 2.1, 1.5], -6)])
def test_cancelling_lowers_a_noise(tmp_path, room, position, goal):
    noise = noise_at(position)
    report = design(tmp_path, ring_layout(COUNT), *save_responses(tmp_path, POINTS, room[0]),
                    *save_responses(tmp_path, POINTS[::-1], noise[0][::-1], option="--cancel"))
    change = noise_change_db(tmp_path, ring_layout(COUNT), noise[1], room[1])
    print(f"\ndesign to cancel: noise at {position} changed by {change:.1f} dB")
    assert change < goal and "Warning" not in report
    assert overall(report)[0] == 0 and change - 3 < overall(report)[1] < -3
    above = (HERTZ > ALIASING / 2) & (HERTZ < 4 * ALIASING)
    assert noise_change_db(tmp_path, ring_layout(COUNT), noise[1], room[1], band=above) < 1


def test_it_cancels_from_recordings_and_allows_for_the_interface(tmp_path, room):
    noise = noise_at([3.2, 2.8, 1.5])
    random = np.random.default_rng(5)
    recordings = []
    for response in noise[0][:, 0]:
        reference = sosfilt(butter(2, 400, fs=RATE, output="sos"), random.normal(0, 0.1, 3 * RATE))
        recordings.append(np.stack([reference, fftconvolve(reference, response)[:3 * RATE]]))
    design(tmp_path, ring_layout(COUNT), *save_responses(tmp_path, POINTS, room[0]),
           *save_responses(tmp_path, POINTS, recordings, option="--cancel"), "--latency-ms", 3)
    assert noise_change_db(tmp_path, ring_layout(COUNT), noise[1], room[1], 3 * RATE // 1000) < -10


def test_it_says_when_a_noise_arrives_too_early(tmp_path):
    free = room_responses([*ring(COUNT), [0, 2.5, EARS]], POINTS[::2], reflection=0, order=0)
    arguments = [*save_responses(tmp_path, POINTS[::2], free[:, :COUNT]),
                 *save_responses(tmp_path, POINTS[::2], free[:, COUNT:], option="--cancel")]
    assert "too early" not in design(tmp_path, ring_layout(COUNT), *arguments)
    kept = (tmp_path / "filters.wav").read_bytes()
    report = design(tmp_path, ring_layout(COUNT), *arguments, "--latency-ms", 12, status=1)
    lead_ms = 1000 * (1 / SPEED - 43 / RATE)
    early_ms = float(re.search(r"arrives (\S+) ms too early to be cancelled", report)[1])
    assert early_ms == pytest.approx(12 - lead_ms, abs=1.5)
    assert (tmp_path / "filters.wav").read_bytes() == kept


def test_a_noise_that_is_hard_to_cancel_is_not_called_early(tmp_path):
    places = np.linspace([-1, 1.5, EARS], [1, 1.5, EARS], 8)
    row = {"reference": [0, 0, EARS], "speakers": [{"position": at} for at in places.tolist()]}
    heard = room_responses([*places, [0.3, 3, EARS]], POINTS[::3])
    report = design(tmp_path, row, *save_responses(tmp_path, POINTS[::3], heard[:, :-1]),
                    *save_responses(tmp_path, POINTS[::3], heard[:, -1:], option="--cancel"))
    assert overall(report)[1] > -15 and "too early" not in report


def test_bad_or_mismatched_input_is_refused_and_left_as_it_is(tmp_path, room):
    def refusal(*arguments):
        return design(tmp_path, ring_layout(COUNT), *arguments, status=2)

    responses = save_responses(tmp_path, POINTS[-2:], room[0][-2:])
    noises = save_responses(tmp_path, POINTS[-2:], room[0][-2:, :1], option="--cancel")
    assert "say where the source is" in refusal(*responses)
    assert "give both for each" in refusal(*responses, *noises[:2])
    assert "only for --cancel" in refusal(*place(SOURCE), "--latency-ms", 1)
    assert "leave out --rate" in refusal(*place(SOURCE), *responses, "--rate", 48000)
    assert "choose a nearer --position" in refusal("--position", "0,490", "--rate", 192000)
    assert "no control point lies there" in refusal("--position", "0,0")
    kept = (tmp_path / "response1.wav").read_bytes()
    assert "this is an input" in refusal(*place(SOURCE), *responses, "--out", tmp_path / "response1.wav")
    assert (tmp_path / "response1.wav").read_bytes() == kept

    for files, message in [(room[0][-2:, :3], "cancel1.wav: it has 3 channels"),
                           (room[0][-2:, :2], "record the noise for at least")]:
        assert message in refusal(*responses,
                                  *save_responses(tmp_path, POINTS[-2:], files, option="--cancel"))
    assert "no --cancel has its place" in refusal(
        *responses, *save_responses(tmp_path, POINTS[:2], room[0][:2, :1], option="--cancel"))
    assert "fit a microphone at" in refusal(
        *place(SOURCE), *save_responses(tmp_path, POINTS[-2:], room[0][:-3:-1]))
    half = room[0][-2:] * (np.arange(COUNT) < 10)[:, None]
    assert "is it a whole file" in refusal(*place(SOURCE), *save_responses(tmp_path, POINTS[-2:], half))
    assert not (tmp_path / "filters.wav").exists()


def test_plots_show_the_result_in_a_free_field_and_in_the_room(tmp_path, room):
    def ripple_db(*more):
        wfs("plot", "response", "--layout", tmp_path / "layout.json", *place(SOURCE), *more,
            "--out", tmp_path / "plot.png", "--csv", tmp_path / "plot.csv")
        rows = np.genfromtxt(tmp_path / "plot.csv", delimiter=",", names=True)
        return np.sqrt(np.mean(rows["level_db"][(rows["frequency"] > 100)
                                                & (rows["frequency"] < ALIASING / 2)] ** 2))

    design(tmp_path, ring_layout(COUNT), *place(SOURCE), *save_responses(tmp_path, POINTS, room[0]))
    seats = save_responses(tmp_path, SEATS[:2], 0.1 * room[1][:2])
    filters = ["--filters", tmp_path / "filters.wav"]
    assert ripple_db(*seats, *filters) < 1.5 < 3 < ripple_db(*seats)
    assert ripple_db() < 2 < ripple_db(*filters)  # with no room to cancel, they colour the sound
