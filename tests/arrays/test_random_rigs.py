"""Seeded theatres, domes and studios: direction at every seat, and level and purity along a path."""

import numpy as np
import pytest

from support import field, rigs
from support.render import RATE, render, tone

SEEDS = [*range(9), 14, 29]  # 14 crosses near the end of a row; 29 has a loudspeaker at the zenith


@pytest.mark.parametrize("seed", SEEDS)
def test_every_seat_first_hears_the_sources_side(tmp_path, seed):
    rig, rng = rigs.random_rig(seed)
    places, seats = [rig.outside(rng) for _ in range(6)], rig.seats(rng)
    around_reference = field.disc(rigs.REFERENCE, 0.3, 16)
    for place, response in zip(places, rigs.responses(tmp_path, rig.layout(listed=seed % 2), places)):
        first = rig.positions[rigs.first_heard(response, rig.positions, seats)]
        errors = field.degrees_between((first - seats)[:, :2], (place - seats)[:, :2])
        assert errors.max() < 45 and errors.mean() < 20, place
        level = rigs.octaves(response, rig.positions, around_reference)[:, 1:].mean()
        assert level == pytest.approx(-field.db(np.linalg.norm(place - rigs.REFERENCE)), abs=2), place


def tour(rig, rng):
    """Outside to outside, then up over the audience and down among it, at 3 m/s."""
    start = rng.uniform(-0.3, 0)
    turn = 1.5 if rig.surrounds else 0.3
    places = np.array([rig.outside(rng, start), rig.outside(rng, start + turn),
                       [*rng.uniform(-0.3, 0.3, 2) * rig.half, 7], [*(0.5 * rig.half), rigs.EAR]])
    return places, np.r_[0, np.cumsum(np.linalg.norm(np.diff(places, axis=0), axis=1))] / 3


@pytest.mark.parametrize("seed", SEEDS)
def test_no_path_makes_a_click_or_a_hole(tmp_path, seed):
    rig, rng = rigs.random_rig(seed)
    places, times = tour(rig, rng)
    path = [{"time": time, "position": place} for time, place in zip(times.tolist(), places.tolist())]
    layout, flat = rig.layout(listed=seed % 2 == 0), {"rolloff": 0, "near": 1}
    frames = slice(RATE // 4, int(times[-1] * RATE))

    feeds = render(tmp_path, layout, {"path": path}, tone(500, times[-1]), distance=flat)[:, frames]
    assert field.spurious_db(feeds[feeds.any(axis=1)], 300, 2048) < -50

    noise = np.random.default_rng(seed).normal(0, 0.01, frames.stop)
    feeds = render(tmp_path, layout, {"path": path}, noise, distance=flat)[:, frames]
    power = np.mean([rigs.at_seat(feeds, rig.positions, seat) ** 2
                     for seat in field.disc(rigs.REFERENCE, 0.3, 4)], axis=0)
    levels = 10 * np.log10(power[:len(power) // 4800 * 4800].reshape(-1, 4800).mean(axis=1) / 0.01 ** 2)
    assert np.abs(levels[1:]).max() < 3
