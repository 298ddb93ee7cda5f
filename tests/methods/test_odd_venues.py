"""No method is silent or far too loud on an odd array, or at an odd place."""

import numpy as np
import pytest

from support.methods import around, line_of, shipped
from support.render import RATE, render

VENUES = {
    "one loudspeaker": {"reference": [0, 0], "speakers": [{"position": [0, 2]}]},
    "a pair": line_of(2, 2, 2)[0],
    "a triangle": {"speakers": [{"ring": {"radius": 2, "count": 3}}]},
    "a high live ring": {"reference": [0, 0, 0], "focused": False, "hoa_below_hz": 200,
                         "speakers": [{"ring": {"center": [0, 0, 2], "radius": 3, "count": 15}}]},
    "a stage": shipped("stage64", spatial_filter=[1] + [0.05] * 7, speaker_model="line"),
    "a ceiling": {"reference": [0, 0, 0], "speaker_model": "dipole", "speakers": [
        {"grid": {"from": [-1, -1, 2], "to": [1, -1, 2], "up": [0, 2, 0], "columns": 5, "rows": 5}}]},
}
PLACES = [[0, 0], [0, 2], [0, -2], [0, 0, 2], [0, 0, -2], [1e-6, 0], [-1, 2], [*around(120, 2)], [0, -40]]
SETTINGS = [{"method": name} for name in ("opsi", "pan", "hoa", "sdm")] + [{"diffusion": True}]


@pytest.mark.parametrize("venue", VENUES)
@pytest.mark.parametrize("keys", SETTINGS, ids=str)
def test_the_power_stays_within_reason(tmp_path, venue, keys):
    step = RATE // 5
    path = [{"time": (i + end) * step / RATE, "position": place} for i, place in enumerate(PLACES) for end in (0, 1)]
    noise = np.random.default_rng(0).normal(0, 0.01, step * len(PLACES))
    feeds = render(tmp_path, VENUES[venue], {"path": path, "doppler": False, **keys}, noise, distance={"rolloff": 0})
    power = np.square(feeds[:, :len(noise)]).sum(axis=0).reshape(len(PLACES), step)[:, step // 2:].mean(axis=1)
    # One loudspeaker 2 to 10 m away needs 6 to 20 dB; 15 in step need 12 dB less.
    assert np.all(np.abs(10 * np.log10(power / noise.var()) - 10) < 15), 10 * np.log10(power / noise.var())
