"""A moving tone stays one line in every feed, and shifts as physics says."""

import numpy as np
import pytest

from support import arrays, field
from support.render import RATE, impulse, render, tone


def straight(start, end, seconds):
    return [{"time": 0, "position": list(start)}, {"time": seconds, "position": list(end)}]


def steady_part(folder, array, source, hz, seconds, **scene):
    feeds = render(folder, array.layout(), source, tone(hz, seconds), **scene)
    return feeds[feeds.any(axis=1), int(0.3 * RATE):int(seconds * RATE)]


def pitch(signal):
    spectrum = np.abs(np.fft.rfft(signal * np.hanning(len(signal)), 1 << 20))
    return spectrum.argmax() * RATE / (1 << 20)


@pytest.mark.parametrize("hz, limit", [(1000, -80), (4000, -70), (12000, -55)])
def test_a_passing_tone_is_clean(tmp_path, hz, limit):
    source = {"path": straight([-2, 3.5], [2, 3.5], 2)}
    assert field.spurious_db(steady_part(tmp_path, arrays.ring(), source, hz, 2)) < limit


@pytest.mark.parametrize("venue, start, end, focused", [
    ("ring", [0.3, 2.5], [-0.3, -2.5], True), ("ring", [0.3, 2.5], [-0.1, -1], False),
    ("line", [0.9, 4], [-0.3, -1.33], True), ("line", [2, 3.6], [5, 2], True),
    ("line", [-0.89, 3.41], [-4.15, 2.9], True),
    ("rectangle", [2.6, 3.9], [1, 1.5], True), ("doorway", [-1.9, 3.5], [1.5, 3.3], True),
])
@pytest.mark.parametrize("hz, speed, limit", [(1000, 1.5, -60), (4000, 1.5, -55), (4000, 5, -45)])
def test_a_tone_crosses_the_array_without_a_click(tmp_path, venue, start, end, focused, hz, speed, limit):
    array = {**arrays.VENUES, "doorway": arrays.doorway}[venue]().having(focused=focused)
    way = np.subtract(end, start)
    start = start - way / np.linalg.norm(way) * 0.3 * (speed - 1.5)
    seconds = np.linalg.norm(np.subtract(end, start)) / speed
    feeds = steady_part(tmp_path, array, {"path": straight(start, end, seconds)}, hz, seconds)
    assert field.spurious_db(feeds, 200, 2048) < limit


@pytest.mark.parametrize("venue, point, heading", [
    ("line", [3.9, 3], [0.14, -0.99]), ("line", [4.4, 3], [0.18, -0.98]), ("line", [3.95, 3], [-0.75, -0.66]),
    ("line", [-4.2, 3], [0.3, 0.95]), ("doorway", [0, 3.05], [0.06, -1]), ("doorway", [0.5, 3.05], [0, 1]),
    ("rectangle", [1.85, 3.05], [0.6, -0.8]),
])
@pytest.mark.parametrize("focused", [True, False])
@pytest.mark.parametrize("speed, limit", [(1.5, -58), (5, -41)])
def test_a_tone_passes_an_end_a_door_or_a_corner_without_a_click(tmp_path, venue, point, heading, focused, speed,
                                                                 limit):
    array = {**arrays.VENUES, "doorway": arrays.doorway}[venue]().having(focused=focused)
    seconds = 0.3 + 2.4 / speed
    end = point + 1.2 * np.array(heading)
    path = straight(end - speed * seconds * np.array(heading), end, seconds)
    assert field.spurious_db(steady_part(tmp_path, array, {"path": path}, 4000, seconds), 200, 2048) < limit


def three_walls():
    """Its sides end just behind the reference, so it surrounds that, with one wide gap."""
    positions = arrays.rectangle().positions
    return arrays.Array(positions[positions[:, 1] > -0.8])


def dome():
    index = np.arange(200) + 0.5
    height = index / 200 * 1.1 - 0.1
    radius, angle = np.sqrt(1 - height ** 2), 2.4 * index
    return arrays.Array(2 * np.c_[radius * np.cos(angle), radius * np.sin(angle), height])


@pytest.mark.parametrize("venue, start, end", [
    (three_walls, [-0.9, 0, 0], [0.6, -2.4, 0]), (three_walls, [0.6, -0.3, 0], [-0.8, -2.4, 0]),
    (dome, [-1, -0.8, -0.4], [1, 0, -1.6]), (dome, [0, 0.3, -0.2], [0, 1.5, -1.6]),
])
def test_a_focus_goes_where_no_loudspeaker_is_behind_it_without_a_click(tmp_path, venue, start, end):
    seconds = np.linalg.norm(np.subtract(end, start)) / 1.5
    feeds = steady_part(tmp_path, venue(), {"path": straight(start, end, seconds)}, 4000, seconds)
    assert field.spurious_db(feeds, 200, 2048) < -55


@pytest.mark.parametrize("speed", [-30, 30])
@pytest.mark.parametrize("doppler", [True, False])
def test_doppler_shift_is_that_of_a_moving_source(tmp_path, speed, doppler):
    source = {"path": straight([0, 40], [0, 40 + speed], 1), "doppler": doppler}
    front = render(tmp_path, arrays.ring().layout(), source, tone(1000, 1))[0]
    expected = 1000 / (1 + speed / field.C) if doppler else 1000
    assert pitch(front[int(0.3 * RATE):int(0.9 * RATE)]) == pytest.approx(expected, abs=0.3)


def test_steps_at_100_hz_become_a_smooth_and_prompt_motion(tmp_path):
    array = arrays.ring()
    events = [{"time": n / 100, "source": 1, "position": [-2 + n / 50, 4]} for n in range(200)]
    feeds = steady_part(tmp_path, array, {"position": [-2, 4]}, 4000, 2, events=events)
    assert field.spurious_db(feeds) < -65

    # Two loudspeakers that mirror each other are equally loud when the source is at x = 0.
    feeds = render(tmp_path, array.layout(), {"position": [-2, 4]}, np.full(2 * RATE, 0.01),
                   events=events)
    balance = (feeds[3] - feeds[-4])[RATE // 2:3 * RATE // 2]
    assert 0 < 0.5 + np.argmax(balance > 0) / RATE - 1 < 0.055


@pytest.mark.parametrize("change", [
    {"position": [-20, -9]}, {"position": [0.2, -0.6]}, {"type": "plane"}, {"doppler": False},
    {"mute": True}, {"gain_db": 12}, {"width": 0.5},
])
def test_a_sudden_change_neither_clicks_nor_chirps(tmp_path, change):
    feeds = steady_part(tmp_path, arrays.ring(), {"position": [0, 4]}, 1000, 0.9,
                        events=[{"time": 0.5, "source": 1, **change}])
    power = np.abs(np.fft.rfft(feeds * np.kaiser(feeds.shape[1], 14))) ** 2
    away = np.abs(np.fft.rfftfreq(feeds.shape[1], 1 / RATE) - 1000) > 200
    assert 10 * np.log10(power[:, away].sum() / power.sum()) < -60


def test_a_jump_arrives_and_keeps_its_level_on_the_way(tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.01, RATE)
    array = arrays.ring()
    feeds = render(tmp_path, array.layout(), {"position": [0, 4]}, noise,
                   events=[{"time": 0.5, "source": 1, "position": [0, -4]}])
    power = (feeds[:, 4800:RATE] ** 2).sum(axis=0).reshape(-1, 480).mean(axis=1)
    assert np.abs(10 * np.log10(power / power.mean())).max() < 1.2
    assert not feeds[array.positions[:, 1] > 0, int(0.56 * RATE):].any()


def octave_powers(feeds):
    power = (np.abs(np.fft.rfft(feeds)) ** 2).sum(axis=0)
    hz = np.fft.rfftfreq(feeds.shape[1], 1 / RATE)
    return np.array([10 * np.log10(power[(hz >= low) & (hz < 2 * low)].sum())
                     for low in 88 * 2 ** np.arange(7)])


@pytest.mark.parametrize("y, speed", [(4, 0.5), (4, 8), (2, 0.5), (2, 2), (1, 0.5)])
def test_an_approaching_source_has_the_timbre_of_its_place(tmp_path, y, speed):
    """Filters are designed less often for a slow or distant source, and must still keep up."""
    layout = arrays.ring().layout()
    # The faint tone keeps the source awake on its way.
    click = np.r_[tone(1000, 0.5, 1e-6), impulse()]
    path = straight([0.2, y + speed / 2], [0.2, y - speed / 20], 0.55)
    moving = render(tmp_path, layout, {"path": path, "doppler": False}, click)
    resting = render(tmp_path, layout, {"position": [0.2, y], "doppler": False}, click)
    error = (octave_powers(moving[:, RATE // 2:len(click)]) -
             octave_powers(resting[:, RATE // 2:len(click)]))
    assert np.abs(error).max() < 0.4


def test_a_source_that_has_stopped_sounds_like_one_that_never_moved(tmp_path):
    layout = arrays.ring().layout()
    click = np.r_[np.zeros(RATE), impulse()]
    stopped = render(tmp_path, layout, {"path": straight([1, 3.5], [0.5, 3], 0.6)},
                     click + np.r_[tone(1000, 0.7), np.zeros(len(click) - int(0.7 * RATE))])
    resting = render(tmp_path, layout, {"position": [0.5, 3]}, click)
    error = stopped[:, RATE:len(click)] - resting[:, RATE:len(click)]
    assert np.abs(error).max() < 1e-4 * np.abs(resting).max()
