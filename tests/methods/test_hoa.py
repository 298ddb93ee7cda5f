"""Ambisonics inside its ring, on spheres and domes, and on columns."""

import numpy as np
import pytest
from scipy.special import hankel2

from support import field
from support.methods import (RING, around, band, dome, error_db, ideal, misfit_db, plane, point, relative_field,
                             responses, seat_levels, spiral, towards, venue_of)
from support.render import RATE, render, tone

SPHERE = venue_of(spiral(200, 2))
HEMISPHERE = venue_of(spiral(200, 2)[:100])
LARGE_RING = {"speakers": [{"ring": {"radius": 3, "count": 128}}]}, around(np.arange(128) * 360 / 128, 3)
BALL = spiral(100, 0.3) * np.random.default_rng(0).uniform(0, 1, (100, 1)) ** (1 / 3)
OCTAVES = 125 * 2 ** np.arange(8)


def hoa(folder, venue, source):
    return responses(folder, venue[0], {**source, "method": "hoa"})


@pytest.mark.parametrize("venue, distance", [
    (RING, 0), (RING, 0.3), (RING, 0.6), (RING, 1.2), (LARGE_RING, 0.6), (SPHERE, 0.3), (dome(), 0),
])
def test_a_source_inside_keeps_its_treble_around_the_reference(tmp_path, venue, distance):
    feeds = hoa(tmp_path, venue, point(*distance * towards(20, 0)))
    assert np.abs(seat_levels(feeds, venue[1], OCTAVES) + field.db(max(distance, 0.5))).max() < 2.5


@pytest.mark.parametrize("source", [plane(*-towards(25, 0)), plane(0, 0, -1), point(*4 * towards(200, -35))], ids=str)
def test_a_sphere_makes_the_wave_in_three_dimensions(tmp_path, source):
    """Section 4.32.6.2 of "Sound Field Synthesis"."""
    assert error_db(hoa(tmp_path, SPHERE, source), source, 1000, SPHERE[1], BALL) < -20


def test_a_plane_wave_does_not_decay_in_a_sphere_as_it_does_in_a_ring(tmp_path):
    along = [[0, 0.6], [0, -0.6]]
    sphere, ring = (field.db(relative_field(hoa(tmp_path, venue, plane(0, -1)), 500, venue[1], along))
                    for venue in (SPHERE, RING))
    assert np.abs(sphere).max() < 0.3
    assert ring[0] - ring[1] > 2.5


@pytest.mark.parametrize("source", [plane(*-towards(70, 60)), point(*4 * towards(200, 45))], ids=str)
def test_a_dome_makes_the_wave_well_above_its_rim(tmp_path, source):
    assert error_db(hoa(tmp_path, HEMISPHERE, source), source, 1000, HEMISPHERE[1], BALL) < -20


@pytest.mark.parametrize("elevation", [-40, 0, 20, 70])
def test_a_sparse_dome_keeps_level_and_direction_as_far_as_it_reaches(tmp_path, elevation):
    layout, speakers = dome()
    feeds = hoa(tmp_path, (layout, speakers), point(*5 * towards(100, elevation)))
    tones = band(500, 1)
    flow = field.travel(field.spectra(feeds, tones), tones, speakers, [0, 0])
    assert field.degrees_between(-flow, towards(100, max(elevation, 0))) < 2
    assert np.abs(seat_levels(feeds, speakers, OCTAVES) + field.db(5)).max() < 2.5


def test_a_source_circles_over_and_under_a_dome_without_clicks(tmp_path):
    path = [{"time": step / 16, "position": list(4 * towards(30, 15 * step) + [0.05, 0, 0])} for step in range(25)]
    feeds = render(tmp_path, dome()[0], {"method": "hoa", "path": {"curve": "spline", "points": path}}, tone(700, 1.5))
    assert field.spurious_db(feeds[:, RATE // 8:RATE * 3 // 2], guard_hz=200) < -55


@pytest.mark.parametrize("source", [plane(0, -1), point(1, 2.5)], ids=str)
def test_columns_are_exact_where_wfs_is_decibels_off(tmp_path, source):
    """Ahrens and Spors 2009, section 3.5, with the columns' true field."""
    layout, speakers = RING
    seats = np.r_[[[0, 0]], field.disc([0, 0], 1.2, 200)[:, :2]]
    k = 2 * np.pi * 200 / field.C
    wanted = (hankel2(0, k * np.linalg.norm(seats - source["position"], axis=1)) if "position" in source
              else ideal(source, 200, seats))
    waves = hankel2(0, k * np.linalg.norm(seats[:, None] - speakers, axis=2)) * np.sqrt(np.pi * k / 2)
    wfs, exact = (waves @ field.spectra(responses(tmp_path, {**layout, "speaker_model": "line"},
                                                  {**source, "method": name}), [200])[:, 0] for name in ("wfs", "hoa"))
    assert np.abs(field.db(wfs / wfs[0] / wanted * wanted[0])).max() > 2
    assert np.abs(field.db(exact / exact[0] / wanted * wanted[0])).max() < 0.3
    assert misfit_db(exact / exact[0], wanted / wanted[0]) < -30
    assert field.db(exact[0] * np.linalg.norm(source.get("position", 1.5))) == pytest.approx(0, abs=0.2)
