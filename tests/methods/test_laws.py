"""What every method keeps: the level and time law, clean motion, and a crossfade to change."""

import numpy as np
import pytest
import soundfile

from support import field
from support.methods import LINE, RING, arrival, band_levels, plane, point, responses, shipped
from support.render import RATE, render, tone

CASES = {
    "opsi": (RING, {}, {"method": "opsi"}),
    "pan": (RING, {}, {"method": "pan"}),
    "hoa": (RING, {}, {"method": "hoa"}),
    "sdm": (LINE, {}, {"method": "sdm"}),
    "diffusion": (RING, {}, {"diffusion": True}),
    "bass": (RING, {"hoa_below_hz": 300}, {}),
}
OCTAVES = 125 * 2 ** np.arange(7)


def case(name):
    (layout, speakers), layout_keys, source_keys = CASES[name]
    return {**layout, **layout_keys}, speakers, source_keys


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("source", [point(1, 6), point(-0.8, 3.3), point(0.3, 1), plane(0.3, -1)], ids=str)
def test_level_and_time_at_the_reference(tmp_path, name, source):
    layout, speakers, keys = case(name)
    feeds = responses(tmp_path, {**layout, "audience": {"radius": 0.35}}, {**source, **keys})
    ranges = np.linalg.norm(speakers, axis=1)
    distance = np.linalg.norm(source["position"]) if "position" in source else ranges.mean()
    if name == "pan":
        assert field.db(np.linalg.norm(feeds / ranges[:, None]) * distance) == pytest.approx(0, abs=0.5)
    else:
        # Ambisonics is right only at the centre; the others serve the seats around it.
        seats = field.disc([0, 0], 0 if name == "hoa" else 0.35, 24)
        powers = 10 ** (band_levels(feeds, OCTAVES, 1, speakers, seats) / 10)
        assert np.abs(10 * np.log10(powers.mean(axis=0)) + field.db(distance)).max() < 2

    # A loudspeaker 5 m away, as WFS plays it, gives the one latency.
    latency = arrival(responses(tmp_path, CASES[name][0][0], point(0, 5)), speakers) - 5 / field.C
    travel = distance if "position" in source else ranges.max()
    assert arrival(feeds, speakers) - latency == pytest.approx(travel / field.C, abs=0.0003)


@pytest.mark.parametrize("method", ["pan", "hoa"])
def test_a_method_without_a_pre_filter_waits_for_the_layouts_file(tmp_path, method):
    soundfile.write(tmp_path / "late.wav", np.r_[np.zeros(200), 1.0], RATE, subtype="FLOAT")
    layout = {**RING[0], "prefilter": {"fir": "late.wav"}}
    wfs, other = (arrival(responses(tmp_path, layout, {**point(0, 5), "method": name}), RING[1])
                  for name in ("wfs", method))
    assert other == pytest.approx(wfs, abs=0.0003)


def clicks_db(feeds):
    return field.spurious_db(feeds[:, RATE // 4:-RATE // 4], guard_hz=200)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("frequency", [300, 3000])
def test_a_source_flies_through_the_array_and_the_reference_without_clicks(tmp_path, name, frequency):
    layout, _, keys = case(name)
    path = [{"time": 0, "position": [-1, 4]}, {"time": 2.5, "position": [0.25, -1]}]
    clicks = clicks_db(render(tmp_path, layout, {"path": path, **keys}, tone(frequency, 2.5)))
    # SDM crosses a line as WFS does, where delays swing fast enough to smear a high tone.
    assert clicks < (-35 if name == "sdm" else -45)


@pytest.mark.parametrize("layout, keys", [
    (shipped("wall192"), {"method": "pan"}),
    (LINE[0], {"method": "pan"}),
    (RING[0], {"directivity": 1, "direction": [1, -1]}),
    ({**RING[0], "speaker_model": "dipole"}, {}),
    ({**RING[0], "speaker_model": "line"}, {}),
    ({**RING[0], "spatial_filter": [1, 0.17, -0.12]}, {}),
], ids=["wall", "open line", "directivity", "dipoles", "columns", "spatial filter"])
def test_a_source_circles_in_and_out_without_clicks(tmp_path, layout, keys):
    path = {"circle": {"center": [0.3, 0.6, 0.4], "radius": 1.6, "period": 3}}
    feeds = render(tmp_path, layout, {"path": path, **keys}, tone(700, 3.4), "--seconds", 3.4)
    assert clicks_db(feeds) < -40


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name][2]] + ["directivity"])
def test_a_change_fades_from_one_steady_state_to_the_other(tmp_path, name):
    layout, _, keys = case(name) if name in CASES else (RING[0], None, {"directivity": 1})
    source, signal = {**point(1.5, 4), "direction": [1, -1]}, tone(2000, 1.2)
    before = render(tmp_path, layout, source, signal, "--seconds", 1.2)
    after = render(tmp_path, layout, {**source, **keys}, signal, "--seconds", 1.2)
    changed = render(tmp_path, layout, source, signal, "--seconds", 1.2,
                     events=[{"time": 0.5, "source": 1, **keys}])
    early, late = slice(0, RATE * 2 // 5), slice(RATE, None)
    peak = np.abs(before).max()
    assert np.abs(after - before)[:, late].max() > 0.01 * peak
    assert np.array_equal(changed[:, early], before[:, early])
    assert np.abs(changed - after)[:, late].max() < 1e-3 * peak
    assert clicks_db(changed) < -60


@pytest.mark.parametrize("keys", [{"method": "hoa"}, {"method": "opsi"}, {"diffusion": True}], ids=str)
def test_the_options_combine(tmp_path, keys):
    """The longest filters: width, a method, the ring's bass and a subwoofer's crossover."""
    layout = {**RING[0], "hoa_below_hz": 1000, "subwoofers": [{"position": [0, 2]}]}
    source = {**point(0, 4), "width": 1e-4, "directivity": 0.5, "direction": [0, -1], **keys}
    levels = band_levels(responses(tmp_path, layout, source), [63, 250, 500], 1,
                         np.r_[RING[1], [[0, 2]]], [0, 0])
    assert np.abs(levels + field.db(4)).max() < 2
