"""Each method against what its paper promises, on rendered output."""

import numpy as np
import pytest
from scipy.special import hankel2, spherical_jn, spherical_yn

from support import field
from support.arrays import ONE_LISTENER
from support.methods import (LINE, RING, around, band, direction_error, dome, drive, error_db, ideal, line_of,
                             misfit_db, plane, point, relative_field, responses, ripple_db, shipped, spiral,
                             venue_of)
from support.render import RATE, render

SEATS = field.disc([0, 0], 0.8, 60)


@pytest.mark.parametrize("venue", [RING, LINE], ids=["ring", "line"])
@pytest.mark.parametrize("source", [point(0, 5), point(0.28, 5), point(1, 5)], ids=str)
def test_opsi_has_less_ripple_above_aliasing_and_the_same_direction_below(tmp_path, venue, source):
    """The sources lie on a loudspeaker's bearing, half way between two, and in between."""
    layout, speakers = venue
    wfs, opsi = (responses(tmp_path, layout, {**source, "method": name}) for name in ("wfs", "opsi"))
    assert ripple_db(opsi, speakers, SEATS) < 0.6 * ripple_db(wfs, speakers, SEATS)
    low = band(350, 2)
    flows = [field.travel(field.spectra(feeds, low), low, speakers, SEATS) for feeds in (wfs, opsi)]
    assert field.degrees_between(*flows).max() < 1
    assert direction_error(opsi, source, low, speakers, SEATS) < 2


def panned(folder, layout, speakers, positions):
    """Each loudspeaker's pressure at the reference for each position, as a factor of 1 / R."""
    step = RATE // 8
    path = [{"time": (i + end) * step / RATE, "position": list(position)}
            for i, position in enumerate(positions) for end in (0, 1)]
    signal = 0.01 * np.sin(2 * np.pi * 1000 * np.arange(step * len(positions)) / RATE)
    feeds = render(folder, layout, {"method": "pan", "doppler": False, "path": path}, signal)
    levels = np.array([feeds[:, i * step + 4320:i * step + 5280].std(axis=1) for i in range(len(positions))])
    ranges = np.linalg.norm(speakers, axis=1)
    return levels / signal.std() / ranges * np.linalg.norm(positions, axis=1)[:, None]


def sparse_behind():
    layout, front = line_of(24, 0.15, 2)
    rear = [[2.5, -1.5], [-2.5, -1.5]]
    return {**layout, "speakers": layout["speakers"] + [{"position": place} for place in rear]}, np.r_[front, rear]


def directions(count, rises):
    rng = np.random.default_rng(1)
    rise = np.radians(rng.uniform(*rises, count))
    return np.c_[around(137.5 * np.arange(count) + 3) * np.cos(rise)[:, None], np.sin(rise)]


@pytest.mark.parametrize("venue, rises, most", [(RING, (0, 0), 2), (sparse_behind(), (0, 0), 2), (dome(), (2, 88), 3)],
                         ids=["ring", "sparse behind", "dome"])
def test_panning_points_at_the_source_with_few_loudspeakers_at_constant_power(tmp_path, venue, rises, most):
    layout, speakers = venue
    wanted = directions(20, rises)
    gains = panned(tmp_path, layout, speakers, 5 * wanted)
    assert (gains > 0).sum(axis=1).max() == most
    assert np.abs(field.db(np.linalg.norm(gains, axis=1))).max() < 0.1
    units = field.xyz(speakers) / np.linalg.norm(speakers, axis=1)[:, None]
    assert field.degrees_between(gains @ units, wanted).max() < 0.1


@pytest.mark.parametrize("venue, most", [(LINE, 2), (dome(), 3)], ids=["line", "dome"])
def test_panning_keeps_its_power_where_there_are_no_loudspeakers(tmp_path, venue, most):
    gains = panned(tmp_path, *venue, 5 * directions(20, (-90, 0) if most == 3 else (0, 0)))
    assert (gains > 0).sum(axis=1).max() <= most
    assert np.abs(field.db(np.linalg.norm(gains, axis=1))).max() < 0.1


def test_panning_finds_its_triangle_on_the_largest_wall(tmp_path):
    grid = {"from": [-3.15, 3, -3.15], "to": [3.15, 3, -3.15], "up": [0, 0, 6.3], "columns": 64, "rows": 64}
    layout = {"reference": [0, 0, 0], "speakers": [{"grid": grid}]}
    feeds = render(tmp_path, layout, {"method": "pan", **point(0.54, 6, -5.84)}, np.r_[0.01, np.zeros(99)],
                   "--channels", "1-512", "--seconds", 0.1)
    rows, columns = np.divmod(np.flatnonzero(np.abs(feeds).max(axis=1)), 64)
    assert len(rows) == 3 and set(rows) == {2, 3} and set(columns) == {34, 35}


def clean_radius(feeds, source, frequency):
    """The first radius at which the wavefront's phase is a tenth of a turn off."""
    for radius in np.arange(0.05, 1.4, 0.02):
        seats = around(np.arange(0, 360, 4), radius)
        ratio = relative_field(feeds, frequency, RING[1], seats) / ideal(source, frequency, seats)
        if np.abs(np.angle(ratio)).max() > 0.2 * np.pi:
            return radius
    return 1.4


@pytest.mark.parametrize("source", [plane(0, -1), point(-1.3, 2.6)], ids=str)
def test_hoa_has_a_clean_zone_that_shrinks_with_frequency(tmp_path, source):
    """Fig. 32.18 of "Sound Field Synthesis". Order N is right out to k r = N."""
    feeds = responses(tmp_path, RING[0], {**source, "method": "hoa"})
    assert error_db(feeds, source, 4000, RING[1], field.disc([0, 0], 0.15, 200)) < -20
    for frequency in 2000, 4000, 8000:
        assert clean_radius(feeds, source, frequency) == pytest.approx(27 * field.C / (2 * np.pi * frequency), rel=0.2)


@pytest.mark.parametrize("rate", [44100, 192000])
def test_hoa_has_the_hankel_ratios_up_to_its_highest_order_and_dies_away(tmp_path, rate):
    layout = {"speakers": [{"ring": {"radius": 2, "count": 64}}]}
    feeds = render(tmp_path, layout, {"method": "hoa", **point(0, 2.5)}, np.r_[0.01, np.zeros(rate // 5)], rate=rate)
    frequencies = np.array([30, 200, 800, 2000])
    modes = np.fft.fft(field.spectra(feeds, frequencies, rate), axis=0)[:32]
    order, k = np.arange(32)[:, None], 2 * np.pi * frequencies / field.C
    outer, inner = (spherical_jn(order, k * r) - 1j * spherical_yn(order, k * r) for r in (2.5, 2))
    assert np.abs(modes / modes[0] - (outer / inner) / (outer / inner)[0]).max() < 0.03
    assert np.abs(feeds[:, rate // 6:]).max() < 1e-6 * np.abs(feeds).max()


LONG = line_of(400, 0.1, 1, taper=12)
ALONG = np.c_[np.linspace(-2, 2, 41), np.zeros(41)]


@pytest.mark.parametrize("degrees", [0, 40])
def test_sdm_is_exact_on_the_reference_line(tmp_path, degrees):
    """Eq. 32.163 of "Sound Field Synthesis", on a line long enough to pass for endless."""
    layout, speakers = LONG
    source = plane(*-around(degrees))
    feeds = responses(tmp_path, {**layout, **ONE_LISTENER}, {**source, "method": "sdm"})
    level = 1 / np.linalg.norm(speakers, axis=1).mean()
    frequencies = np.array([63, 125, 250, 500, 1000])
    spectra = field.spectra(feeds, frequencies)
    across = 2 * np.pi * frequencies / field.C * np.cos(np.radians(degrees))
    assert np.abs(field.db(spectra[150:250] * np.pi * hankel2(0, across) / (0.1 * level))).max() < 0.3
    assert np.abs(field.db(field.pressure(spectra, frequencies, speakers, ALONG) / level)).max() < 0.3
    for frequency in frequencies:
        assert error_db(feeds, source, frequency, speakers, ALONG) < -30


def test_sdm_keeps_a_point_source_right_along_the_line(tmp_path):
    layout, speakers = LONG
    source = point(0.5, 3)
    wfs, sdm = (error_db(responses(tmp_path, layout, {**source, "method": name}), source, 500, speakers, ALONG)
                for name in ("wfs", "sdm"))
    assert sdm < min(wfs - 3, -35)


def square_of(half, count):
    """Four rows around the origin, and the normals of their loudspeakers."""
    along = half * (2 * (np.arange(count) + 0.5) / count - 1)
    normals = np.repeat(-around(90 * np.arange(4)), count, axis=0)
    return -half * normals + np.tile(along, 4)[:, None] * normals[:, ::-1] * [1, -1], normals


@pytest.mark.parametrize("speakers, normals, spacing", [
    (*square_of(1.5, 40), 0.075),
    (around(np.arange(120) * 3, 1.5), -around(np.arange(120) * 3), np.pi / 40),
], ids=["square", "ring"])
def test_sdm_drives_a_convex_row_piece_by_piece(tmp_path, speakers, normals, spacing):
    """Fig. 32.24 of "Sound Field Synthesis": a plane wave of 1 kHz at 30 degrees to a side."""
    source, k = plane(*-around(30)), 2 * np.pi * 1000 / field.C
    feeds = responses(tmp_path, venue_of(speakers)[0], {**source, "method": "sdm"})
    spectrum, cosine = field.spectra(feeds, [1000])[:, 0], normals @ source["direction"]
    assert not spectrum[cosine < -0.05].any()
    lit = cosine > 0.3
    exact = spacing / np.linalg.norm(speakers, axis=1).mean() / (np.pi * hankel2(0, k * 1.5 * cosine[lit]))
    assert np.median(np.abs(field.db(spectrum[lit] / exact))) < 0.3
    seats = field.disc([0, 0], 0.9, 100)
    ratio = relative_field(feeds, 1000, speakers, seats) / ideal(source, 1000, seats)
    assert np.abs(np.angle(ratio, deg=True)).max() < 20
    assert np.polyfit(seats[:, :2] @ source["direction"], field.db(ratio), 1)[0] == pytest.approx(-2.5, abs=1)


@pytest.mark.parametrize("source", [plane(0, -1, 0), plane(0.3, -1, -0.3)], ids=str)
def test_sdm_on_a_wall_is_exact_in_front_of_it(tmp_path, source):
    """Section 4.32.7.1 of "Sound Field Synthesis"."""
    grid = {"from": [-2.9, 1, -2.9], "to": [2.9, 1, -2.9], "up": [0, 0, 5.8], "columns": 30, "rows": 30}
    steps = np.linspace(-2.9, 2.9, 30)
    speakers = np.array([[x, 1, z] for z in steps for x in steps])
    layout = {"reference": [0, 0, 0], "speakers": [{"grid": grid}], "taper": 2}
    feeds = responses(tmp_path, layout, {**source, "method": "sdm"})
    tones = band(500, 1)
    level, k = 1 / np.linalg.norm(speakers, axis=1).mean(), 2 * np.pi * tones / field.C
    exact = level * 0.2 ** 2 * k / np.linalg.norm(source["direction"]) / (2 * np.pi)
    assert field.db(field.spectra(feeds[435:436], tones)[0] / exact).mean() == pytest.approx(0, abs=0.2)
    assert error_db(feeds, source, 500, speakers, spiral(60, 0.5)) < -25


@pytest.mark.parametrize("source", [plane(0, -1), point(1, 3)], ids=str)
def test_ambisonic_bass_has_less_error_than_wfs(tmp_path, source):
    """Ahrens and Spors 2009, section 5."""
    wfs, mixed = (responses(tmp_path, layout, source) for layout in (RING[0], shipped("ring56", hoa_below_hz=400)))
    for frequency in 100, 200:
        errors = [error_db(feeds, source, frequency, RING[1], field.disc([0, 0], 0.8, 400)) for feeds in (wfs, mixed)]
        assert errors[1] < errors[0] - 0.5
    high = [4000, 8000]
    assert misfit_db(np.abs(field.spectra(mixed, high)), np.abs(field.spectra(wfs, high))) < -60


def test_a_focused_source_keeps_its_own_bass(tmp_path):
    wfs, mixed = (drive(tmp_path, layout, point(0, 0.7), [100, 400, 1000])
                  for layout in (RING[0], shipped("ring56", hoa_below_hz=400)))
    assert misfit_db(np.abs(mixed), np.abs(wfs)) < -60


def test_diffusion_breaks_the_comb_and_leaves_the_rest(tmp_path):
    """Aliases beat with the true wave, in a pattern that repeats at each loudspeaker's spacing."""
    layout, speakers = line_of(96, 0.15, 2)
    plain, diffuse = (responses(tmp_path, layout, {**plane(0, -1), "diffusion": on}) for on in (False, True))
    row = np.c_[np.arange(-1.5, 1.5, 0.01), np.zeros(300)]

    def regularity(feeds):
        high = band(6000, 2, 40)
        levels = np.abs(field.pressure(field.spectra(feeds, high), high, speakers, row))
        levels -= levels.mean(axis=0)
        return np.sum(levels[15:] * levels[:-15]) / np.sum(levels[15:] ** 2)

    assert regularity(plain) > 0.6
    assert abs(regularity(diffuse)) < 0.2
    for frequency in 100, 300, 600:
        assert misfit_db(field.spectra(diffuse, [frequency]), field.spectra(plain, [frequency])) < -25
