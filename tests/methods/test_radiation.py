"""Sources and loudspeakers that are not monopoles, and the spatial filter."""

import numpy as np
import pytest
from scipy.special import hankel2

from support import field
from support.methods import (LINE, RING, around, band, drive, ideal, line_of, misfit_db, plane, point,
                             responses)

WIDE = line_of(160, 0.1, 2)


def radiated(model, spectrum, frequency, speakers, seats):
    """The field of a frontal line, each loudspeaker of which gives 1 at one metre."""
    offsets = np.asarray(seats, float)[:, None] - speakers
    distance = np.linalg.norm(offsets, axis=2)
    k = 2 * np.pi * frequency / field.C
    if model == "line":
        return hankel2(0, k * distance) / abs(hankel2(0, k)) @ spectrum
    # The exact dipole, with its near field.
    return -offsets[..., 1] / distance * (1 + 1 / (1j * k * distance)) * np.exp(-1j * k * distance) / distance @ spectrum


@pytest.mark.parametrize("model", ["dipole", "line"])
@pytest.mark.parametrize("source", [point(1.5, 3), plane(0.6, -1)], ids=str)
def test_the_field_is_right_with_the_layouts_loudspeakers(tmp_path, model, source):
    """Dipoles are right on the reference line. Columns make a 2D field that is right everywhere."""
    layout, speakers = WIDE
    layout = {**layout, "reference_line": {"along": [1, 0]}, "taper": 3, "audience": {"radius": 0.3}}
    depths = [0, -1, 1] if model == "line" else [0]
    seats = [[0, 0]] + [[x, y] for y in depths for x in np.linspace(-2, 2, 21)]
    frequencies = [300, 600, 1000]
    suited, unsuited = (drive(tmp_path, {**layout, "speaker_model": name}, source, frequencies)
                        for name in (model, "monopole"))
    distance = np.linalg.norm(source.get("position", speakers), axis=-1).mean()
    for i, frequency in enumerate(frequencies):
        wanted = ideal(source, frequency, seats, 0.5 if model == "line" else 1)
        right, wrong = (radiated(model, spectra[:, i], frequency, speakers, seats) for spectra in (suited, unsuited))
        assert field.db(right[0] * distance) == pytest.approx(0, abs=1)
        assert misfit_db(right / right[0], wanted) < -25
        assert abs(field.db(wrong[0] * distance)) > 1


@pytest.mark.parametrize("model", ["dipole", "line"])
@pytest.mark.parametrize("source", [point(0.3, 1), {**point(2, 3), "method": "pan"}], ids=str)
def test_a_focus_and_a_panned_source_keep_their_level(tmp_path, model, source):
    layout, speakers = line_of(161, 0.1, 3, speaker_model=model)
    tones = band(700, 1)
    spectra = drive(tmp_path, layout, source, tones)
    powers = [abs(radiated(model, spectra[:, i], tone, speakers, [[0, 0]])) ** 2 for i, tone in enumerate(tones)]
    assert 10 * np.log10(np.mean(powers)) + field.db(np.linalg.norm(source["position"])) == pytest.approx(0, abs=1)


def kx_response(folder, weights):
    """One loudspeaker's signal, as the filter spreads it, over kx in units of the Nyquist value."""
    layout, _ = line_of(21, 0.127, 2)
    source = {"method": "pan", **point(0, 4)}
    plain, spread = (drive(folder, {**layout, **keys}, source, [1000])[:, 0] for keys in ({}, {"spatial_filter": weights}))
    return lambda kx: np.abs(np.exp(1j * np.pi * np.outer(kx, np.arange(21) - 10)) @ spread / plain[10])


def rhomboid(kx, width):
    """Verheijen's eq. 3.24, for a diaphragm whose a1 is `width` spacings, and a1 / a2 = 1.43."""
    return np.abs(np.sinc(kx * width) * np.sinc(kx * width / 1.43))


def test_the_spatial_filter_flattens_the_pass_band_as_in_figure_3_11(tmp_path):
    kx = np.linspace(0, 1, 50)
    response = kx_response(tmp_path, [1, -0.11, 0.02])(kx)
    assert response == pytest.approx((1 - 0.22 * np.cos(np.pi * kx) + 0.04 * np.cos(2 * np.pi * kx)) / 0.82, abs=0.005)
    assert np.ptp(field.db(rhomboid(kx, 0.5))) > 5
    assert np.ptp(field.db(response * rhomboid(kx, 0.5))) < 2.5


def test_the_spatial_filter_deepens_the_stop_band_as_in_figure_3_12(tmp_path):
    kx = np.linspace(1, 6, 500)
    assert field.db(rhomboid(kx, 0.715)).max() == pytest.approx(-13, abs=0.5)
    assert field.db(kx_response(tmp_path, [1, 0.17, -0.12])(kx) * rhomboid(kx, 0.715)).max() < -20


def test_the_spatial_filter_weighs_a_wave_by_its_own_kx(tmp_path):
    source, tones = plane(*-around(40)), np.array([200, 800, 1600])
    plain, spread = (drive(tmp_path, {**WIDE[0], **keys}, source, tones)[80]
                     for keys in ({}, {"spatial_filter": [1, 0.17, -0.12]}))
    turn = 2 * np.pi * tones / field.C * np.sin(np.radians(40)) * 0.1
    assert spread / plain == pytest.approx((1 + 0.34 * np.cos(turn) - 0.24 * np.cos(2 * turn)) / 1.1, abs=0.02)


@pytest.mark.parametrize("depth", [3, 1], ids=["behind", "focused"])
def test_a_dipole_source_has_its_null_and_opposite_lobes(tmp_path, depth):
    """Verheijen's fig. 2.12."""
    layout, speakers = WIDE
    degrees = np.array([-30, -15, 0, 15, 30])
    seats = [0, depth] - around(degrees, 3)
    omni, dipole = (field.pressure(drive(tmp_path, layout, {**point(0, depth), **keys}, [1000]), [1000], speakers, seats)
                    for keys in ({}, {"directivity": 1, "direction": [1, 0]}))
    pattern = (dipole / omni)[:, 0]
    assert field.db(pattern[2]) < -60
    assert pattern.real == pytest.approx(np.sin(np.radians(degrees)), abs=0.1)


@pytest.mark.parametrize("venue, source", [
    (RING, point(0, 4)), (RING, point(0, 1.5)), (RING, point(0, 0.9)), (LINE, point(0, -4)),
    (RING, {**point(0, 4), "method": "hoa"}), (RING, {**point(0, 4), "method": "pan"}),
], ids=["behind", "crossing", "focused", "shadow", "hoa", "pan"])
def test_a_cardioid_fades_as_it_turns_from_the_listener(tmp_path, venue, source):
    layout, speakers = venue
    tones = band(600, 1)

    def heard(**keys):
        spectra = field.spectra(responses(tmp_path, layout, {**source, **keys}), tones)
        return np.linalg.norm(field.pressure(spectra, tones, speakers, [0, 0]))

    omni, y = heard(), source["position"][1]
    levels = [heard(directivity=0.5, direction=direction) / omni for direction in ([0, -y], [1, 0], [0, y])]
    assert levels == pytest.approx([1, 0.5, 0], abs=0.15)
