"""The timbre is right for the audience as a whole."""

import numpy as np
import pytest

from support import arrays


@pytest.mark.parametrize("venue", arrays.VENUES)
@pytest.mark.parametrize("kind", ["behind", "crossing", "focused"])
def test_each_octave_is_right_over_all_seats(tmp_path, venue, kind):
    array = arrays.VENUES[venue]()
    rng = np.random.default_rng(3)
    places = [arrays.place(array, kind, rng) for _ in range(4)]
    colours = [array.colour(array.response(tmp_path, place),
                            arrays.served(array.audience(), place, kind == "focused")) for place in places]
    assert np.sqrt(np.mean(np.square(colours))) < 0.4 and np.abs(colours).max() < 1.2


@pytest.mark.parametrize("venue, focused, place", [
    ("line", False, [0.5, 2.4]), ("line", False, [-1, 1]), ("line", True, [1, -2]), ("line", True, [-0.5, -6]),
    ("rectangle", False, [0.5, 2]), ("ring", False, [0.2, 0.8]),
])
def test_the_nearest_loudspeakers_do_not_beam_at_the_reference(tmp_path, venue, focused, place):
    """They play a source that has no wavefront: in the room without a focus, or behind the listeners."""
    array = arrays.VENUES[venue]().having(focused=focused)
    feeds = array.response(tmp_path, place)
    assert np.abs(array.colour(feeds, arrays.served(array.audience(), place, not focused))).max() < 1.6
    assert np.abs(array.octaves(feeds) - arrays.law_db(place)).max() < 3


def test_the_power_is_steady_as_a_source_moves_along_a_wall(tmp_path):
    array = arrays.rectangle()
    powers = [np.sum(array.response(tmp_path, [x, 3.4]) ** 2) * (x * x + 3.4 ** 2)
              for x in np.linspace(-0.6, 0.6, 13)]
    assert 10 * np.log10(max(powers) / min(powers)) < 1.5
