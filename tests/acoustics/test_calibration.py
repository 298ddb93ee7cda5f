"""Subwoofers, each loudspeaker's trims, and filters set by hand."""

import numpy as np
import pytest
import soundfile

from support import arrays, field
from support.render import impulse, render

TONES = np.array([60, 250, 1000, 4000, 12000])


@pytest.mark.parametrize("array, crossover", [
    (arrays.ring(), 100), (arrays.rectangle(), 80), (arrays.line(), 150), (arrays.ring(200, 8), 100),
], ids=["ring", "rectangle", "line", "hall"])
@pytest.mark.parametrize("share", [4, 1.3, 1, 0.6])
def test_array_and_subwoofers_are_flat_through_the_crossover(tmp_path, array, crossover, share):
    edge = array.positions[len(array.positions) * 3 // 5]
    reach = np.linalg.norm(edge)
    subwoofers = np.array([[reach, reach, -1], [-reach, 0.8 * reach, -1]])
    array = array.for_one_listener().having(subwoofers=[{"position": p.tolist()} for p in subwoofers],
                                            crossover_hz=crossover)
    feeds = array.response(tmp_path, share * edge)
    tones = crossover * 2 ** np.linspace(-1.5, 1, 16)
    whole = arrays.Array(np.r_[array.positions, subwoofers])
    error = field.db(whole.pressure(feeds, tones, [0, 0])) - arrays.law_db(share * edge)
    assert np.abs(error).max() < 1.5


def test_bass_follows_the_source(tmp_path):
    array = arrays.ring().having(subwoofers=[{"position": [-2, 0]}, {"position": [2, 0]}])
    left, right = (array.response(tmp_path, [-4, 1])[-2:] ** 2).sum(axis=1)
    assert left > 100 * right > 0


def trim_response(folder, trim, tones=TONES):
    """What the trim does to the loudspeaker in front."""
    layout = arrays.ring().layout()
    plain = render(folder, layout, {"position": [0, 4]}, impulse(16))
    layout["speakers"][0] |= trim
    trimmed = render(folder, layout, {"position": [0, 4]}, impulse(16))
    assert np.array_equal(plain[1:], trimmed[1:, :plain.shape[1]])
    return field.spectra(trimmed[:1], tones)[0] / field.spectra(plain[:1], tones)[0]


def test_gain_polarity_and_a_delay_between_samples(tmp_path):
    got = trim_response(tmp_path, {"gain_db": -4.5, "invert": True, "delay_ms": 2.51})
    wanted = -10 ** (-4.5 / 20) * np.exp(-2j * np.pi * TONES * 0.00251)
    assert got == pytest.approx(wanted, abs=0.004)


@pytest.mark.parametrize("band, wanted", [
    ({"type": "peak", "gain_db": 6, "q": 3}, [0, 6, 0]),
    ({"type": "low_shelf", "gain_db": -8}, [-8, -4, 0]),
    ({"type": "high_shelf", "gain_db": 5}, [0, 2.5, 5]),
    ({"type": "high_pass"}, [-40, -3, 0]),
    ({"type": "low_pass"}, [0, -3, -40.6]),
])
def test_equaliser_bands(tmp_path, band, wanted):
    got = trim_response(tmp_path, {"eq": [{"frequency": 500, **band}]}, [50, 500, 5000])
    assert field.db(got) == pytest.approx(wanted, abs=0.15)


@pytest.mark.parametrize("rate", [48000, 44100, 96000])
def test_a_fir_applies_with_no_added_latency(tmp_path, rate):
    taps = np.random.default_rng(2).normal(0, 0.02, 3000) * np.exp(-np.arange(3000) / 700)
    taps[0] = 1
    soundfile.write(tmp_path / "fir.wav", taps, rate, "FLOAT")
    wanted = field.spectra(taps[None], TONES, rate)[0]
    got = trim_response(tmp_path, {"fir": "fir.wav"})
    assert got == pytest.approx(wanted, abs=1e-4 if rate == 48000 else 0.05)


def filter_shape(array, folder):
    feeds = array.response(folder, [0, 4])
    assert array.octaves(feeds)[:7].mean() == pytest.approx(arrays.law_db([0, 4]), abs=0.6)
    shape = field.db(field.spectra(feeds[:1], TONES)[0])
    return shape - shape[-1]


def test_a_fixed_prefilter_rises_between_its_corners(tmp_path):
    array = arrays.ring().having(prefilter={"low_hz": 125, "high_hz": 2000})
    assert filter_shape(array, tmp_path) == pytest.approx([-12, -9, -3, 0, 0], abs=0.4)
    assert filter_shape(array.having(prefilter="off"), tmp_path) == pytest.approx([0] * 5, abs=0.1)


def test_a_prefilter_file_gives_the_shape(tmp_path):
    taps = np.array([0.1, -0.07])
    soundfile.write(tmp_path / "pre.wav", taps, 48000, "FLOAT")
    wanted = field.db(field.spectra(taps[None], TONES)[0])
    got = filter_shape(arrays.ring().having(prefilter={"fir": "pre.wav"}), tmp_path)
    assert got == pytest.approx(wanted - wanted[-1], abs=0.1)


def test_warm_air_carries_sound_faster(tmp_path):
    array = arrays.ring().having(temperature=35, focused=False)
    near, far = (np.abs(array.response(tmp_path, [0, y])[0]).argmax() for y in (10, 110))
    assert 100 / ((far - near) / 48000) == pytest.approx(351.9, abs=0.1)
