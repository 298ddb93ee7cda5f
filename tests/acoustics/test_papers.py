"""Numbers from Verheijen 1997, Sound Reproduction by Wave Field Synthesis, and from Spors,
Rabenstein and Ahrens 2008, The Theory of Wave Field Synthesis Revisited."""

import numpy as np
import pytest

from support import arrays, field


def band_level(array, feeds, seats, low, high):
    heard = array.pressure(feeds, np.linspace(low, high, 40), seats)
    return 10 * np.log10((np.abs(heard) ** 2).mean(axis=1))


def test_verheijen_fig_2_10_level_off_the_reference_line(tmp_path):
    array = arrays.line(300, 0.1, y=2.5).for_one_listener().having(reference_line={"along": [1, 0]})
    source = np.array([0, 3.5, 0])
    seats = field.xyz([[0, 2.5 - 1.1], [0, 2.5 - 3.9], [0, 0], [2, 0], [-4, 0]])
    error = band_level(array, array.response(tmp_path, source), seats, 300, 1200)
    error += field.db(np.linalg.norm(seats - source, axis=1))
    assert error == pytest.approx([1.5, -0.5, 0, 0, 0], abs=0.3)


def test_verheijen_fig_4_14_level_is_right_on_a_reference_arc(tmp_path):
    array = arrays.line(300, 0.1).for_one_listener().having(reference_arc={"center": [0, -3]})
    source = np.array([0, 9, 0])
    angle = np.radians([-50, -25, 0, 25, 50])
    seats = field.xyz(np.c_[3 * np.sin(angle), 3 * np.cos(angle) - 3])
    error = band_level(array, array.response(tmp_path, source), seats, 300, 1200)
    assert np.abs(error + field.db(np.linalg.norm(seats - source, axis=1))).max() < 0.3


def test_verheijen_2_4_a_taper_of_one_metre_lowers_the_edge_wave(tmp_path):
    def edge_wave(taper):
        """The end at x = -4 is seen 35 degrees off the wave's direction, as in fig. 2.19."""
        array = arrays.line(240, 0.1).having(taper=taper, reference_line={"along": [1, 0]})
        array.positions[:, 0] += 8
        feeds = array.response(tmp_path, {"type": "plane", "direction": [0, -1]})
        heard = np.abs(array.signal(feeds, [-1.9, 0], 0, 1600))
        front = heard.argmax()
        # A seat deep inside the array's reach hears the same front without the edge.
        clean = array.signal(feeds, [8, 0], 0, 1600)
        edge = np.abs(array.signal(feeds, [-1.9, 0], 0, 1600) - clean)
        return field.db(edge[:front + 400].max() / heard[front])

    assert 6 <= edge_wave(0) - edge_wave(1) <= 10


def test_verheijen_fig_5_5_level_beyond_a_focus(tmp_path):
    array = arrays.line(32, 0.127, y=3)
    feeds = array.response(tmp_path, [0, 2])
    axis = np.c_[np.zeros(21), np.linspace(1.9, 2.1, 21)]
    peak = band_level(array, feeds, axis, 25, 2000).max()
    assert 7 <= peak - band_level(array, feeds, [0, 1.55], 25, 2000)[0] <= 9.5


@pytest.mark.parametrize("source", [{"position": [0.3, 3.5, 0.4]},
                                    {"type": "plane", "direction": [0.2, -1, 0.1]}])
def test_spors_fig_2_a_planar_array_at_500_hz(tmp_path, source):
    side = (np.arange(32) - 15.5) * 0.2
    array = arrays.Array(np.array([[x, 1.5, z] for z in side for x in side])).for_one_listener()
    seats = np.random.default_rng(0).uniform(-0.6, 0.6, (60, 3))
    heard = array.pressure(array.response(tmp_path, source), [500], seats)[:, 0]

    k = 2 * np.pi * 500 / field.C
    if "position" in source:
        distance = np.linalg.norm(seats - source["position"], axis=1)
        ideal = np.exp(-1j * k * distance) / distance
    else:
        along = np.array(source["direction"]) / np.linalg.norm(source["direction"])
        ideal = np.exp(-1j * k * seats @ along) / np.linalg.norm(array.positions, axis=1).mean()
    gain = np.vdot(ideal, heard) / np.vdot(ideal, ideal)
    assert abs(field.db(gain)) < 1
    assert field.db(np.linalg.norm(heard - gain * ideal) / np.linalg.norm(heard)) < -20
