"""The numbers behind each plot, against the field of the source that is being imitated."""

import numpy as np
import pytest

from support import field, render
from support.programs import LAYOUTS, wfs, write_json

C = 343.0
LINE = LAYOUTS / "line48.json"  # 0.15 m apart on y = 3, with the reference at the origin
RING = LAYOUTS / "ring56.json"  # radius 1.5 m
LINE_ALIASING = C / (2 * 0.15)


@pytest.fixture
def plot(tmp_path):
    def numbers(kind, layout, *flags):
        wfs("plot", kind, "--layout", layout, "--out", tmp_path / "plot.png",
            "--csv", tmp_path / "plot.csv", *flags)
        return np.genfromtxt(tmp_path / "plot.csv", delimiter=",", names=True, dtype=None,
                             encoding="utf-8")
    return numbers


def near(table, center, radius):
    rows = table[np.hypot(table["x"] - center[0], table["y"] - center[1]) < radius]
    assert len(rows) > 20
    return rows


def pressure(rows):
    return rows["real"] + 1j * rows["imaginary"]


def likeness(a, b):
    """1 if the two fields differ only by a constant."""
    return abs(np.vdot(a, b)) / np.linalg.norm(a) / np.linalg.norm(b)


@pytest.mark.parametrize("layout, position, seats", [
    (LINE, (1, 5), (0, 0)),
    (RING, (-2, 3), (0, 0)),
    (LINE, (0, 2), (0, -0.3)),
])
def test_field_is_a_spherical_wave(plot, layout, position, seats):
    table = plot("field", layout, "--position", "%g,%g" % position, "--frequency", 600, "near=0.5")
    rows = near(table, seats, 0.6)
    distance = np.hypot(rows["x"] - position[0], rows["y"] - position[1])
    ideal = np.exp(-2j * np.pi * 600 / C * distance) / distance
    assert likeness(pressure(rows), ideal) > 0.98
    assert abs(np.mean(field.db(pressure(rows) / ideal))) < 1.5


def test_field_of_a_plane_wave(plot):
    rows = near(plot("field", RING, "--plane", "3,-4", "--frequency", 600), (0, 0), 0.5)
    ideal = np.exp(-2j * np.pi * 600 / C * (0.6 * rows["x"] - 0.8 * rows["y"]))
    assert likeness(pressure(rows), ideal) > 0.98


def test_field_is_that_of_the_rendered_feeds_calibration_included(plot, tmp_path):
    speakers = [{"position": [x, 2], "gain_db": -3 * (i % 3), "delay_ms": 0.4 * (i % 2)}
                for i, x in enumerate(np.linspace(-1.5, 1.5, 16))]
    layout = write_json(tmp_path / "odd.json", {"reference": [0, 0], "speakers": speakers})
    rows = near(plot("field", layout, "--position", "0.5,4", "--frequency", 700, "near=0.5"),
                (0, 0), 1)
    feeds = render.render(tmp_path, layout, {"position": [0.5, 4]}, render.impulse()) / 0.01
    heard = field.pressure(field.spectra(feeds, [700]), [700], [s["position"] for s in speakers],
                           np.c_[rows["x"], rows["y"]])[:, 0]
    assert likeness(pressure(rows), heard) > 0.9999
    assert np.allclose(abs(pressure(rows)), abs(heard), atol=0.005 * abs(heard).max())


def test_error_follows_the_decay_of_a_line_array(plot):
    """2.5D synthesis is right at the reference, too loud before it and too quiet behind."""
    table = plot("error", LINE, "--position", "0,6", "--frequency", 500)
    rows = table[(abs(table["x"]) < 0.5) & (table["y"] < 2)]
    from_array = 3 - rows["y"]
    expected = 10 * np.log10((3 + from_array) / from_array / 2)
    assert np.ptp(expected) > 3
    assert np.max(abs(rows["level_error_db"] - expected)) < 1
    assert np.max(rows["direction_error"]) < 3
    assert np.max(table["y"]) < 3


def test_error_shows_the_wave_running_backwards_before_a_focus(plot):
    table = plot("error", LINE, "--position", "0,1", "--frequency", 700)
    assert np.min(near(table, (0, 2.2), 0.3)["direction_error"]) > 160
    assert np.max(near(table, (0, -0.5), 0.3)["direction_error"]) < 10


def test_error_keeps_to_the_room_beside_a_door_in_its_corner(plot, tmp_path):
    walls = [([-2, 2], [0.8, 2]), ([2, 2], [2, -2]), ([1.8, -2], [-1.8, -2]), ([-2, -2], [-2, 1.8])]
    layout = write_json(tmp_path / "room.json", {"speakers": [
        {"line": {"from": start, "to": end, "count": 20}} for start, end in walls]})
    table = plot("error", layout, "--position", "-4,0")
    assert 1.5 < np.max(table["y"]) <= 2


def test_response_is_flat_below_aliasing_and_ragged_above(plot):
    table = plot("response", LINE, "--position", "0,5", "--seats", "0,0:1,0")
    assert {(row["seat"], row["x"]) for row in table} == {(1, 0), (2, 1)}
    rows = table[table["seat"] == 1]
    below = rows[(rows["frequency"] > 200) & (rows["frequency"] < LINE_ALIASING)]
    above = rows[(rows["frequency"] > 4 * LINE_ALIASING) & (rows["frequency"] < 16000)]
    assert np.max(abs(below["level_db"])) < 2
    assert np.std(above["level_db"]) > 3
    assert abs(np.mean(above["smoothed_db"])) < 3


def test_source_keys_reach_the_engine(plot):
    def level(*keys):
        table = plot("field", RING, "--position", "0,4", "--area", "-1,-1:1,1", *keys)
        return field.db(np.linalg.norm(pressure(table)))
    assert level("gain_db=-6") - level() == pytest.approx(-6, abs=0.01)


def test_wavefront_arrives_as_from_the_source(plot):
    table = plot("wavefront", LINE, "--position", "1,5", "--seats", "-2,0:2,0",
                 "--frequency", 1500)
    rows = table[~np.isnan(table["pressure"])]
    for along in np.unique(rows["along"])[::8]:
        seat = rows[rows["along"] == along]
        arrival = seat["time_ms"][np.argmax(seat["pressure"])]
        assert arrival == pytest.approx(1000 * np.hypot(along - 1, 5) / C, abs=0.2)


def test_wavefront_spectrum_shows_a_plane_wave_and_its_alias(plot):
    """Sampling at spacing d repeats the spectrum every 2π/d along kx."""
    table = plot("wavefront", LINE, "--plane", "0.5,-0.866", "--seats", "-2,2:2,2",
                 "--frequency", 3000)
    rows = table[~np.isnan(table["level_db"])]

    def strongest(k, side):
        cut = rows[rows["k"] == rows["k"][np.argmin(abs(rows["k"] - k))]]
        cut = cut[side * cut["kx"] > 0]
        return cut[np.argmax(cut["level_db"])]

    assert strongest(15, 1)["kx"] == pytest.approx(7.5, abs=0.6)
    assert strongest(15, -1)["level_db"] < strongest(15, 1)["level_db"] - 20
    assert strongest(45, 1)["kx"] == pytest.approx(22.5, abs=0.6)
    assert strongest(45, -1)["kx"] == pytest.approx(22.5 - 2 * np.pi / 0.15, abs=0.6)


def test_layout_lists_every_output(plot):
    table = plot("layout", LAYOUTS / "stage64.json")
    speakers = table[table["kind"] == "speaker"]
    assert list(table["channel"]) == list(range(1, 67))
    assert np.allclose(speakers["x"], np.linspace(-5.04, 5.04, 64))
    assert np.allclose(speakers["facing_y"], -1)
    assert list(table[table["kind"] == "subwoofer"]["x"]) == [-3, 3]
