"""Rooms with more than one tier, written as a plain list of loudspeakers or as arrays."""

import json

import numpy as np
import pytest

from support import arrays, field, rigs
from support.programs import LAYOUTS, wfs, write_json
from support.render import RATE, impulse, render


def row(start, end, count):
    return np.linspace(start, end, count)


def ring(radius, z, count):
    return arrays.ring(count, radius).positions + [0, 0, z]


def venue(*parts, **keys):
    return arrays.Array(np.concatenate(parts), keys)


def check(folder, layout):
    return json.loads(wfs("check", "--json", "--layout", write_json(folder / "rig.json", layout)).stdout)


def energies(feeds):
    return (feeds ** 2).sum(axis=1)


def first_to_play(feeds):
    sounding = np.flatnonzero(energies(feeds) > 1e-4 * energies(feeds).max())
    return sounding[np.abs(feeds[sounding]).argmax(axis=1).argmin()]


DENSE_RING = ring(2.8, 0, 88)
FRONT = row([-2.8, 2.6, 0], [2.8, 2.6, 0], 36)
THEATRE = [row([-5, 6, -0.4], [5, 6, -0.4], 9), row([-5, 6.4, 4], [5, 6.4, 4], 6),
           row([7, 4, 1.6], [7, -7, 1.6], 6), row([5, -9, 2], [-5, -9, 2], 5),
           row([-7, -7, 1.6], [-7, 4, 1.6], 6)]


def test_a_dome_above_a_dense_ring_leaves_its_wavefront_alone(tmp_path):
    both = venue(DENSE_RING, ring(2.3, 1.6, 10), ring(1.2, 2.5, 5), [[0, 0, 2.8]])
    source, seats = np.array([3, 7, 0]), field.disc([0, 0], 1.4, 30)
    feeds = both.response(tmp_path, source)
    assert not feeds[len(DENSE_RING):].any()
    assert field.degrees_between(both.travel(feeds, seats), seats - source).mean() < 0.5


def test_one_loudspeaker_overhead_takes_the_sources_above(tmp_path):
    both = venue(DENSE_RING, [[0, 0, 2.8]])
    assert not both.response(tmp_path, [-6, 1, 0])[-1].any()
    feeds = both.response(tmp_path, [0, 0, 7])
    assert not feeds[:-1].any()
    assert both.octaves(feeds) == pytest.approx(np.full(8, arrays.law_db([0, 0, 7])), abs=0.5)


@pytest.mark.parametrize("source, nearest", [([9, -2.6, 1.6], 18), ([-9, 1.8, 1.6], 30), ([-2.5, 7, 0.3], 2)])
def test_in_a_theatre_the_nearest_loudspeaker_is_first_and_loudest(tmp_path, source, nearest):
    theatre = venue(*THEATRE, focused=False)
    feeds = theatre.response(tmp_path, source)
    assert energies(feeds).argmax() == first_to_play(feeds) == nearest
    far_wall = theatre.positions[:, 0] == -7 * np.sign(source[0])
    assert not feeds[far_wall].any()


@pytest.mark.parametrize("apart", [0.1, 0.25, 1.8])
@pytest.mark.parametrize("height", [0, 0.5, 1, 2])
def test_two_rows_keep_each_octave(tmp_path, apart, height):
    """The source is level with the lower row, between the two, or above both."""
    rows = venue(FRONT, FRONT + [0, 0, apart])
    source = [0.5, 5.2, 2 * height * apart]
    assert np.abs(rows.octaves(rows.response(tmp_path, source)) - arrays.law_db(source)).max() < 3


@pytest.mark.parametrize("x", [0, 0.15, 0.7, 1.3, 2.5])
def test_a_row_overhead_keeps_each_octave_of_a_source_at_ear_height(tmp_path, x):
    rig = venue(row([-2.8, 0, 2.4], [2.8, 0, 2.4], 96))
    source = [x, 0, 0]
    assert np.abs(rig.octaves(rig.response(tmp_path, source)) - arrays.law_db(source)).max() < 3


def test_a_stage_lip_may_bow_towards_the_audience(tmp_path):
    x = np.linspace(-4.5, 4.5, 11)
    lip = venue(np.c_[x, 5.5 + 0.03 * x ** 2, 0 * x])
    source, seats = np.array([-2, 8.5, 0]), field.disc([0, 0], 2, 20)
    first = lip.positions[rigs.first_heard(lip.response(tmp_path, source), lip.positions, seats)]
    assert field.degrees_between(first - seats, source - seats).max() < 8


@pytest.mark.parametrize("parts", [
    [FRONT, FRONT[:-1] + [0.08, 0.07, 0]],
    [row([-2.5, 0, 2.2], [2.5, 0, 2.2], 64)],
    [row([-4, 7, 0], [4, 7, 0], 7), row([-6, 7, 5], [6, 7, 5], 6)],
    [row([-1.5, -1, 0], [-1.5, 1.4, 0], 20), row([-1.3, 1.6, 0], [1.3, 1.6, 0], 20),
     row([1.5, 1.4, 0], [1.5, -1, 0], 20), row([-1, 0, 0.8], [1, 0, 0.8], 16)],
], ids=["staggered", "overhead", "fills and flown", "U and bar"])
def test_a_real_rig_is_accepted_and_keeps_the_level(tmp_path, parts):
    rig = venue(*parts)
    report = check(tmp_path, rig.layout())
    assert report["ok"] and "millimetres" not in " ".join(report["warnings"])
    source = 2 * rig.positions[len(parts[0]) // 2]
    assert rig.octaves(rig.response(tmp_path, source))[1:].mean() == pytest.approx(arrays.law_db(source), abs=1)


@pytest.mark.parametrize("name", ["wall192.json", "ring56.json"])
def test_a_true_wall_or_ring_is_not_split(name):
    assert "Arrays" not in wfs("check", "--layout", LAYOUTS / name).stdout


def test_a_row_that_faces_the_rear_stalls_is_a_delay(tmp_path):
    layout = {"reference": [0, 0, 0], "speakers": [
        {"line": {"from": [-5, 7, 4], "to": [5, 7, 4], "count": 6}, "facing": [0, -1]},
        {"line": {"from": [-5, -5, 3], "to": [5, -5, 3], "count": 5}, "facing": [0, -1]}]}
    [warning] = check(tmp_path, layout)["warnings"]
    assert "delay array" in warning and "outward" not in warning
    assert render(tmp_path, layout, {"position": [0, 10, 2]}, impulse(16))[6:].any()


def test_a_delay_row_keeps_the_law_at_its_own_seats(tmp_path):
    main, delays = row([-4, 5, 0], [4, 5, 0], 41), row([-4, -5, 0], [4, -5, 0], 41)
    seat, source = np.array([0, -9, 0]), np.array([1, 9, 0])

    def listed(positions):
        return [{"position": p} for p in positions.tolist()]

    layout = {"reference": [0, 0, 0], "focused": False, "arrays": [
        {"name": "main", "speakers": listed(main)},
        {"name": "rear", "speakers": listed(delays), "reference": seat.tolist(), "gain_db": -4, "delay_ms": 12}]}
    feeds = render(tmp_path, layout, {"position": source.tolist()}, impulse(16))
    front, rear = arrays.Array(main), arrays.Array(delays)
    level = rear.octaves(feeds[41:], seat)[1:].mean()
    assert level == pytest.approx(arrays.law_db(source - seat) - 4, abs=0.7)
    later = rear.arrival(feeds[41:], seat) - front.arrival(feeds[:41])
    further = np.linalg.norm(source - seat) - np.linalg.norm(source)
    assert later == pytest.approx(further / field.C + 0.012, abs=20 / RATE)
    assert not render(tmp_path, layout, {"position": [0, -8]}, impulse(16))[41:].any()
