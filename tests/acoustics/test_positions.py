"""Level, direction and time against the analytic field, wherever the source is."""

import json

import numpy as np
import pytest

from support import arrays, field
from support.arrays import VENUES, law_db
from support.programs import wfs, write_json


def along_ray(array, beyond, share=0.42):
    edge = array.positions[int(share * len(array.positions))]
    return edge * (1 + beyond / np.linalg.norm(edge))


def reported_latency(folder, array):
    layout = write_json(folder / "checked.json", array.layout())
    return json.loads(wfs("check", "--json", "--layout", layout).stdout)["layout"]["latency_ms"] / 1000


@pytest.mark.parametrize("venue", VENUES)
@pytest.mark.parametrize("beyond", [20, 1.5, 0.2, 0, -0.1, -0.5])
def test_a_point_source_keeps_the_law_of_level_direction_and_time(tmp_path, venue, beyond):
    array = VENUES[venue]().for_one_listener()
    position = along_ray(array, beyond)
    feeds = array.response(tmp_path, position)

    assert np.abs(array.octaves(feeds) - law_db(position)).max() < 2
    seats = field.disc([0, 0], 0.3, 12)
    assert field.degrees_between(array.travel(feeds, seats), seats - position).mean() < 2.5
    expected = reported_latency(tmp_path, array) + np.linalg.norm(position) / field.C
    assert array.arrival(feeds) == pytest.approx(expected, abs=0.0005)


@pytest.mark.parametrize("venue", VENUES)
def test_a_plane_wave_is_as_loud_as_a_source_at_the_mean_distance(tmp_path, venue):
    array = VENUES[venue]()
    feeds = array.response(tmp_path, {"type": "plane", "direction": [0.3, -1]})
    mean = np.linalg.norm(array.positions, axis=1).mean()
    assert np.abs(array.octaves(feeds) + field.db(mean)).max() < 2
    seats = field.disc([0, 0], 0.7, 20)
    assert field.degrees_between(array.travel(feeds, seats), [0.3, -1]).mean() < 1.5


@pytest.mark.parametrize("venue, position", [
    ("ring", [0, 0]), ("rectangle", [0.02, 0]), ("rectangle", [2.032, 3.048]),
    ("line", [0, -2]), ("line", [6, 3]), ("line", [-9, 5]), ("line", [3, 0]), ("line", [40, -70]),
    ("doorway", [0, 3.05]), ("doorway", [0.2, 3.6]), ("doorway", [0, 2.7]), ("doorway", [0, 15]),
])
def test_there_are_no_holes(tmp_path, venue, position):
    array = {**VENUES, "doorway": arrays.doorway}[venue]().for_one_listener()
    error = array.octaves(array.response(tmp_path, position)) - law_db(position)
    assert np.abs(error).max() < 3


@pytest.mark.parametrize("position", [[-2, -2], [6, 3.2]])
def test_a_source_out_of_reach_comes_from_the_nearest_loudspeakers(tmp_path, position):
    array = arrays.line()
    energy = (array.response(tmp_path, position) ** 2).sum(axis=1)
    nearest = array.positions[np.linalg.norm(array.positions - [*position, 0], axis=1).argmin()]
    assert np.linalg.norm(energy @ array.positions / energy.sum() - nearest) < 0.2


@pytest.mark.parametrize("venue", VENUES)
def test_seats_away_from_the_reference_are_no_worse_than_with_a_fixed_filter(tmp_path, venue):
    array = VENUES[venue]()
    aliasing = field.C / (2 * np.median(np.linalg.norm(np.diff(array.positions, axis=0), axis=1)))
    fixed = array.having(prefilter={"low_hz": 100, "high_hz": aliasing})
    reach = np.linalg.norm(array.positions, axis=1).min()

    def colouration(array):
        errors = []
        for beyond in (6, 1, 0, -0.5):
            position = along_ray(array, beyond, 0.55)
            feeds = array.response(tmp_path, position)
            for seat in field.disc(-0.15 * reach * position / np.linalg.norm(position), 0.5 * reach, 4):
                errors.append(array.octaves(feeds, seat, 0.15).std())
        return np.sqrt(np.mean(np.square(errors)))

    assert colouration(array) < colouration(fixed)


def test_a_focus_radiates_along_its_own_direction(tmp_path):
    array = arrays.rectangle()
    feeds = array.response(tmp_path, {"position": [-0.5, 1.5], "direction": [1, 0]})
    seats = field.disc([1, 1.5], 0.4, 12)
    assert field.degrees_between(array.travel(feeds, seats), seats - [-0.5, 1.5, 0]).mean() < 2
    assert np.abs(array.octaves(feeds, [1.1, 1.5]) - law_db([1.6, 0])).max() < 2.5


@pytest.mark.parametrize("position", [[0, 1.5], [0, 0.7], [0, 0]])
def test_without_focusing_the_latency_is_under_a_millisecond(tmp_path, position):
    array = arrays.ring().having(focused=False).for_one_listener()
    feeds = array.response(tmp_path, position, rate=44100)
    assert np.abs(feeds).max(axis=0).argmax() / 44100 < 0.0011
    assert reported_latency(tmp_path, array) < 0.001
    assert np.abs(array.octaves(feeds, rate=44100) - law_db(position)).max() < 2.5


def test_a_contour_ignores_the_height_of_a_source(tmp_path):
    array = arrays.ring()
    assert np.array_equal(array.response(tmp_path, [1, 3, 5]), array.response(tmp_path, [1, 3]))


@pytest.mark.parametrize("position", [[0, 6], [1, -6], [5, 0], [0, 2]])
def test_a_sloping_array_overhead_is_aligned_for_the_reference(tmp_path, position):
    array = arrays.rectangle()
    array.positions[:, 2] = 2 - 0.4 * array.positions[:, 1]
    feeds = array.response(tmp_path, position)
    assert np.abs(array.octaves(feeds) - law_db(position)).max() < 2.5
    expected = reported_latency(tmp_path, array) + np.linalg.norm(position) / field.C
    assert array.arrival(feeds) == pytest.approx(expected, abs=0.0005)


def test_a_tape_measures_errors_do_not_bend_the_wave(tmp_path):
    array = arrays.rectangle()
    array.positions[:, :2] += np.random.default_rng(1).uniform(-0.02, 0.02, (160, 2))
    seats = field.disc([0, 0], 1, 20)
    travel = array.travel(array.response(tmp_path, [4, 5]), seats)
    assert field.degrees_between(travel, seats - [4, 5, 0]).mean() < 1.5


@pytest.mark.parametrize("rolloff, near", [(0, 1), (0.5, 1), (2, 1), (1, 8)])
def test_the_distance_law_is_the_scenes(tmp_path, rolloff, near):
    array = arrays.ring()
    feeds = array.response(tmp_path, [0, 4], distance={"rolloff": rolloff, "near": near})
    assert array.octaves(feeds).mean() == pytest.approx(rolloff * law_db([0, 4], near), abs=0.5)


@pytest.mark.parametrize("width", [0.05, 0.4, 1])
def test_width_spreads_a_source_at_constant_level(tmp_path, width):
    array = arrays.ring()
    feeds = array.response(tmp_path, {"position": [0, 2.5], "width": width})
    assert array.octaves(feeds).mean() == pytest.approx(law_db([0, 2.5]), abs=1)
    energy = (np.abs(field.spectra(feeds, np.geomspace(100, 12000, 200))) ** 2).sum(axis=1)
    pull = energy @ array.positions / energy.sum() / 1.5
    spread = np.cos(width * np.pi / 2 * np.array([0.5, 1.5])).mean()
    assert pull[1] == pytest.approx(0.95 * spread, abs=0.1)
    assert abs(pull[0]) < 0.1
