"""`wfs calibrate` against faults planted in a simulated room."""

import json
import re

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, lfilter, sosfilt

from support.programs import wfs, write_json
from support.render import impulse, render
from support.simulated_room import (EARS, RATE, decibels, ring, ring_layout, room_responses,
                                    save_responses)

COUNT = 32
MICROPHONES = np.array([[0.62, 0.21, EARS], [-0.48, 0.57, 1.7], [-0.35, -0.66, 1.15],
                        [0.41, -0.52, 1.6], [0.05, 0.1, 1.2]])
FRAME_MS = 1000 / RATE
REVERSED, DEAD = {3, 17, 18}, {9, 26}
SWAPPED = {5: 6, 6: 5, 12: 29, 29: 12}  # a channel, and the one at whose place it plays
GAINS = {2: -4.0, 6: 2.5, 17: 3.0, 21: -0.8, 30: -9.0}
DELAYS = {1: 7.4, 14: -3.0, 17: 48.0, 22: 1.6}  # frames


def loudspeakers(responses, rate=RATE):
    """A small box's response, and a microphone's gain."""
    shape = np.vstack([butter(2, 90, "high", fs=rate, output="sos"),
                       butter(2, 15000, fs=rate, output="sos")])
    return 0.2 * sosfilt(shape, responses)


def noisy(responses):
    return responses + np.random.default_rng(2).normal(0, 5e-5, responses.shape)


def delayed(signals, frames):
    bins = np.fft.rfft(signals)
    return np.fft.irfft(bins * np.exp(-1j * np.linspace(0, np.pi, bins.shape[-1]) * frames))


def plant(responses, swapped=SWAPPED):
    planted = responses[:, [swapped.get(n, n) - 1 for n in range(1, COUNT + 1)]].copy()
    for channel in range(1, COUNT + 1):
        gain = 10 ** (GAINS.get(channel, 0) / 20) * (-1 if channel in REVERSED else 1)
        planted[:, channel - 1] = gain * delayed(planted[:, channel - 1], DELAYS.get(channel, 0))
    planted[:, 9 - 1] = 0
    planted[:, 26 - 1] = 0.01 * planted[:, 25 - 1]  # crosstalk
    return planted


@pytest.fixture(scope="module")
def sound():
    return loudspeakers(room_responses(ring(COUNT), MICROPHONES))


def calibrate(folder, responses, *more, layout=None, microphones=MICROPHONES, rate=RATE, status=0):
    path = write_json(folder / "layout.json", layout or ring_layout(COUNT))
    done = wfs("calibrate", "--layout", path, *more,
               *save_responses(folder, microphones, noisy(responses), rate), status=status)
    return json.loads(done.stdout) if status == 0 else done.stdout, done.stderr


def setting(layout, key):
    """By channel."""
    return {entry["channel"]: entry.get(key, 0) for entry in layout["speakers"]}


def named(report, what):
    line = re.search(rf"^{what}: channels? ([-\d, ]+)\.", report, re.M)
    ranges = [part.split("-") for part in line[1].split(", ")] if line else []
    return {n for ends in ranges for n in range(int(ends[0]), int(ends[-1]) + 1)}


def assert_trimmed(layout, gains, delays, dead=DEAD):
    """Returns the worst errors that are left, in dB and in frames."""
    alive = set(setting(layout, "channel")) - dead
    levels = np.array([setting(layout, "gain_db")[n] + gains.get(n, 0) for n in alive])
    times = np.array([setting(layout, "delay_ms")[n] / FRAME_MS + delays.get(n, 0) for n in alive])
    errors = np.abs(levels - np.median(levels)).max(), np.abs(times - np.median(times)).max()
    assert errors[0] < 0.5 and errors[1] < 1
    return errors


def assert_untouched(layout, places):
    for channel, (entry, place) in enumerate(zip(layout["speakers"], places), 1):
        assert entry["channel"] == channel and not {"invert", "eq"} & set(entry), entry
        assert abs(entry.get("gain_db", 0)) < 0.3 and entry.get("delay_ms", 0) < FRAME_MS / 2
        assert np.linalg.norm(entry["position"] - place) < 1e-3


@pytest.mark.parametrize("count", [1, 2, 5])
def test_it_finds_planted_faults(tmp_path, sound, count):
    layout, report = calibrate(tmp_path, plant(sound)[:count])
    assert named(report, "Dead") == DEAD
    assert named(report, "Reversed") == REVERSED
    assert {channel for channel, inverted in setting(layout, "invert").items() if inverted} == REVERSED
    assert [entry["channel"] for entry in layout["speakers"]] == [
        SWAPPED.get(n, n) for n in range(1, COUNT + 1)]
    assert report.count("Swapped") == len(SWAPPED) and "Out of place" not in report
    gain_error, delay_error = assert_trimmed(layout, GAINS, DELAYS)
    print(f"\ncalibrate, {count} places: gains within {gain_error:.2f} dB, "
          f"delays within {delay_error:.2f} frames")
    assert not any(setting(layout, "eq").values())


@pytest.mark.parametrize("count", [1, 5])
def test_a_faultless_rig_is_left_alone(tmp_path, sound, count):
    layout, report = calibrate(tmp_path, sound[:count])
    assert_untouched(layout, ring(COUNT))
    assert not re.search("Dead|Reversed|Swapped|Out of place|Warning|Microphone", report)


@pytest.mark.parametrize("rate", [44100, 96000])
def test_a_wall_close_behind_a_row_is_not_chased(tmp_path, rate):
    places = np.linspace([-2.9, 3.05, EARS], [1.6, 3.05, EARS], 24)
    row = {"reference": [0, 0, EARS], "speakers": [
        {"line": {"from": places[0].tolist(), "to": places[-1].tolist(), "count": 24}}]}
    responses = room_responses(places, MICROPHONES[:4], reflection=0.85, rate=rate)
    layout, _ = calibrate(tmp_path, loudspeakers(responses, rate), layout=row, rate=rate)
    assert_untouched(layout, places)


@pytest.mark.parametrize("count", [1, 4])
def test_every_channel_may_be_off(tmp_path, sound, count):
    random = np.random.default_rng(count)
    gains = dict(enumerate(random.uniform(-4, 4, COUNT), 1))
    delays = dict(enumerate(random.uniform(0, 40, COUNT), 1))
    planted = np.stack([10 ** (gains[n + 1] / 20) * delayed(sound[:count, n], delays[n + 1])
                        for n in range(COUNT)], 1)
    layout, report = calibrate(tmp_path, planted)
    assert_trimmed(layout, gains, delays, set())
    assert "Swapped" not in report


def test_channels_moved_along_by_one_are_followed_to_a_dead_one(tmp_path, sound):
    chain = {7: 8, 8: 9, 9: 7, 19: 20, 20: 21, 21: 22, 22: 19}
    layout, report = calibrate(tmp_path, plant(sound, chain))
    assert named(report, "Dead") == DEAD
    for place, entry in enumerate(layout["speakers"], 1):
        assert chain.get(entry["channel"], entry["channel"]) == place


@pytest.mark.parametrize("count", [4, 5])
def test_it_finds_loudspeakers_that_are_out_of_place(tmp_path, count):
    places = ring(COUNT)
    places[3] += [0.05, 0.04, 0]
    places[10] *= [1.04, 1.04, 1]
    places[19] += [0, 0, 0.15]
    places[27] += [-0.03, 0.05, 0]
    responses = loudspeakers(room_responses(places, MICROPHONES[:count]))
    responses[:, 27] = delayed(responses[:, 27], 20)
    layout, report = calibrate(tmp_path, responses)
    errors = np.linalg.norm([entry["position"] for entry in layout["speakers"]] - places, axis=1)
    print(f"\ncalibrate, {count} places: loudspeakers placed within {1000 * errors.max():.1f} mm")
    assert errors.max() < 0.03
    assert re.findall(r"Out of place: channel (\d+)", report) == ["4", "11", "20", "28"]
    assert_trimmed(layout, {}, {28: 20}, set())


def test_a_step_sideways_and_back_is_told_from_a_delay_by_microphones_at_one_height(tmp_path):
    microphones = [[x, y, EARS] for x in (-0.5, 0.5) for y in (-0.5, 0.5)]
    places = ring(16, 2)
    places[0] += [0.1, 0.03, 0]
    responses = room_responses(places, microphones, order=1, frames=2400)
    responses[:, 0] = delayed(responses[:, 0], 5)
    layout, _ = calibrate(tmp_path, responses, layout=ring_layout(16, 2), microphones=microphones)
    assert layout["speakers"][0]["position"] == pytest.approx(places[0], abs=0.01)
    assert_trimmed(layout, {}, {1: 5}, set())


def test_a_place_that_would_break_the_row_is_named_but_not_taken(tmp_path):
    given = np.linspace([-1.5, 2, EARS], [1.5, 2, EARS], 21)
    places = given.copy()
    places[[7, 15], 1] += [-0.15, 0.04]
    row = {"reference": [0, 0, EARS], "speakers": [{"position": at} for at in given.tolist()]}
    layout, report = calibrate(tmp_path, room_responses(places, MICROPHONES, order=1), layout=row)
    assert "channel 8 is at -0.450,1.850,1.400" in report
    assert named(report, "Too far out of line to play") == {8}
    assert [layout["speakers"][n]["position"][1] for n in (7, 15)] == pytest.approx([2, 2.04], abs=0.005)
    assert layout["speakers"][7]["delay_ms"] == pytest.approx(0.15 / 0.343, abs=0.05)


def test_a_swap_that_one_microphone_cannot_prove_is_pointed_out(tmp_path, sound):
    responses = sound[:1, [*range(8), 24, *range(9, 24), 8, *range(25, COUNT)]]
    responses[:, 8] = delayed(responses[:, 8], 15)
    assert named(calibrate(tmp_path, responses)[1], "Much too early or late") == {9, 25}


def test_misplaced_microphones_with_their_own_gain_and_latency_change_nothing(tmp_path, sound):
    given = MICROPHONES + np.random.default_rng(3).uniform(-0.04, 0.04, MICROPHONES.shape)
    responses = np.stack([-gain * delayed(response, frames) for response, gain, frames
                          in zip(sound, [1, 0.5, 2, 1, 1], [100, 100, 356, 100.5, 100])])
    layout, report = calibrate(tmp_path, responses, microphones=given)
    assert_untouched(layout, ring(COUNT))
    assert "Microphone 1 stood" in report and "reverse the polarity" in report


def peak(hz, gain_db, q):
    a, turn = 10 ** (gain_db / 40), 2 * np.pi * hz / RATE
    alpha = np.sin(turn) / (2 * q)
    return ([1 + alpha * a, -2 * np.cos(turn), 1 - alpha * a],
            [1 + alpha / a, -2 * np.cos(turn), 1 - alpha / a])


def eq_db(folder, entry, hertz):
    """What the engine makes of an entry's settings."""
    def response(settings):
        row = {"reference": [0, 0], "speakers": [{"position": [0, 2], **settings},
                                                 {"position": [1, 2]}]}
        feed = render(folder, row, {"position": [0, 3]}, impulse())[0]
        return np.abs(np.exp(-2j * np.pi * np.outer(hertz, np.arange(len(feed))) / RATE) @ feed)
    settings = {key: entry[key] for key in ("gain_db", "eq") if key in entry}
    return 20 * np.log10(response(settings) / response({}))


def test_it_evens_out_broad_colour_with_bounded_boost_and_leaves_a_notch(tmp_path, sound):
    faults = {4: peak(2000, 6, 1), 8: peak(7000, -5, 0.7), 11: peak(900, 4, 0.8),
              15: peak(3000, -25, 12), 20: butter(2, 3000, fs=RATE)}
    planted = sound.copy()
    for channel, fault in faults.items():
        planted[:, channel - 1] = lfilter(*fault, planted[:, channel - 1])
    planted[:, 24 - 1] *= 10 ** (-16 / 20)
    layout, report = calibrate(tmp_path, planted)

    hertz = np.geomspace(500, 14000, 60)
    turns = np.exp(2j * np.pi * hertz / RATE)
    entries = dict(enumerate(layout["speakers"], 1))
    for channel in (4, 8, 11):
        b, a = faults[channel]
        fault_db = decibels(np.abs(np.polyval(b, turns) / np.polyval(a, turns)) ** 2)
        assert np.abs(fault_db + eq_db(tmp_path, entries[channel], hertz)).max() < 1
    assert eq_db(tmp_path, entries[15], hertz).max() < 6.1
    assert eq_db(tmp_path, entries[20], hertz).max() < 12.1
    assert entries[24]["gain_db"] == 12
    assert {20, 24} <= named(report, "Too weak or uneven to correct fully") <= {15, 20, 24}
    assert {channel for channel, entry in entries.items() if "eq" in entry} <= set(faults)
    assert not named(report, "Reversed")


def test_the_dullness_of_all_loudspeakers_off_their_axis_is_no_fault(tmp_path):
    places = np.linspace([-2.3, 1.6, EARS], [2.3, 1.6, EARS], COUNT)
    row = {"reference": [0, 0, EARS], "speakers": [
        {"line": {"from": places[0].tolist(), "to": places[-1].tolist(), "count": COUNT}}]}
    ways = MICROPHONES[:, None] - places
    sines = 1 - (ways[..., 1] / np.linalg.norm(ways, axis=2)) ** 2
    bins = np.fft.rfft(loudspeakers(room_responses(places, MICROPHONES)))
    treble = np.linspace(0, 24 / 8, bins.shape[2]) ** 2
    layout, _ = calibrate(tmp_path, np.fft.irfft(bins / np.sqrt(1 + sines[..., None] * treble)),
                          layout=row)
    assert_untouched(layout, places)


def test_the_new_layout_keeps_every_other_key_and_needs_no_more_change(tmp_path):
    places = np.vstack([ring(COUNT), [[2, 2, 0.3], [-2, 2, 0.3], [0, -2, 0.3]]])
    responses = room_responses(places, MICROPHONES[:3], frames=9600)
    responses[:, :COUNT] = plant(loudspeakers(responses[:, :COUNT]))
    responses[:, COUNT:] = sosfilt(butter(2, [30, 120], "band", fs=RATE, output="sos"),
                                   responses[:, COUNT:]) * np.array([[0.2], [-0.2], [0]])
    fir_delays = np.arange(COUNT) // 12
    soundfile.write(tmp_path / "firs.wav", np.eye(COUNT)[:, fir_delays], RATE, subtype="FLOAT")
    protection = {"type": "high_pass", "frequency": 80}
    old = {**ring_layout(COUNT), "name": "Hall", "description": "Two words", "focused": False,
           "speed_of_sound": 343, "subwoofers": [
               {"position": place.tolist(), "gain_db": 4, "delay_ms": 1} for place in places[COUNT:]]}
    old["speakers"][0].update(gain_db=-3, fir="firs.wav", eq=[
        protection, {"type": "peak", "frequency": 1000, "gain_db": 3}])

    new, report = calibrate(tmp_path, responses, "--plot", tmp_path / "plot.svg", layout=old)
    assert {**new, "speakers": 0, "subwoofers": 0} == {**old, "speakers": 0, "subwoofers": 0}
    assert [entry["fir_channel"] for entry in new["speakers"]] == list(range(1, COUNT + 1))
    assert all(entry["eq"] == [protection] for entry in new["speakers"] if entry["channel"] not in DEAD)
    assert np.median(list(setting(new, "gain_db").values())) == -3
    assert_trimmed(new, GAINS, {n: DELAYS.get(n, 0) + fir_delays[SWAPPED.get(n, n) - 1]
                                for n in range(1, COUNT + 1)})
    assert named(report, "Dead") == DEAD | {COUNT + 3}
    assert named(report, "Reversed subwoofers") == {COUNT + 2}
    waited = np.median([delay for n, delay in setting(new, "delay_ms").items() if n not in DEAD])
    assert new["subwoofers"][0]["delay_ms"] == pytest.approx(1 + waited, abs=0.01)
    assert new["subwoofers"][0]["gain_db"] == 4
    assert (tmp_path / "plot.svg").stat().st_size > 10000

    again, report = calibrate(tmp_path, responses, layout=new)
    assert "Swapped" not in report
    for key, tolerance in [("gain_db", 0.1), ("delay_ms", 0.01), ("invert", 0)]:
        assert setting(again, key) == pytest.approx(setting(new, key), abs=tolerance)


def test_responses_that_do_not_fit_are_refused_by_name(tmp_path, sound):
    def refusal(responses, **options):
        printed, message = calibrate(tmp_path, responses, status=2, **options)
        assert printed == ""
        return message

    assert "response1.wav: it has 31 channels, but the layout has 32" in refusal(sound[:1, 1:])
    assert "stands clear of the noise" in refusal(0 * sound[:1])
    assert "response1.wav: its arrival times fit a microphone at -0.4" in refusal(
        sound[[1, 0]])
    assert "order of the layout's channels" in refusal(sound[:1, ::-1])
    assert "its rate is 16000 Hz" in refusal(sound[:1], rate=16000)
    assert "has the same place" in refusal(sound[:2], microphones=MICROPHONES[[0, 0]])
    assert "give it in metres" in refusal(sound[:1], microphones=MICROPHONES * 1000)
    assert "is not X,Y,Z=FILE" in refusal(sound[:1], microphones=MICROPHONES[:, :2])
    assert "not a number, in channel 1" in refusal(np.nan * sound[:1])

    arguments = save_responses(tmp_path, MICROPHONES, sound[:2])
    command = ["calibrate", "--layout", tmp_path / "layout.json", *arguments]
    second = tmp_path / "response2.wav"
    second.write_bytes(second.read_bytes()[:-4000])
    assert "response2.wav: it is truncated" in wfs(*command, status=2).stderr
    soundfile.write(second, sound[1].T, 44100, subtype="FLOAT")
    assert "measure all at one rate" in wfs(*command, status=2).stderr
    soundfile.write(second, 0 * sound[1].T, RATE)
    assert "it is silent" in wfs(*command, status=2).stderr
