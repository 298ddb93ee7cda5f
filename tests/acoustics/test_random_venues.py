"""Random convex layouts and paths give finite, bounded output with no click."""

import numpy as np
import pytest
from scipy.signal import butter, sosfilt
from scipy.spatial import ConvexHull

from support import arrays
from support.render import RATE, render, tone


def random_array(rng):
    angles = np.sort(np.r_[rng.uniform(0, 2 * np.pi, 4), 0, 2.1, 4.2])
    points = np.c_[np.cos(angles), np.sin(angles)] * rng.uniform(1.5, 7, 2)
    array = arrays.polygon(points[ConvexHull(points).vertices], rng.uniform(0.12, 0.6), 0.2)
    keep = np.ones(len(array.positions), bool)
    for _ in range(rng.integers(3)):
        start = rng.integers(len(keep))
        keep[start:start + rng.integers(1, len(keep) // 3)] = False
    positions = array.positions[keep]
    positions[:, 2] = rng.uniform(0, 2) + rng.uniform(-0.2, 0.2) * positions[:, 0]
    return arrays.Array(rng.permutation(positions), {"focused": bool(rng.integers(4))})


@pytest.mark.parametrize("seed", range(24))
def test_a_random_walk_in_a_random_venue(tmp_path, seed):
    rng = np.random.default_rng(seed)
    array = random_array(rng)
    stops = [array.positions[0, :2], [0, 0], rng.uniform(-9, 9, 2), array.positions[1, :2] * 1.1]
    stops = np.array(stops)[rng.permutation(4)]
    times = np.r_[0, np.cumsum(np.linalg.norm(np.diff(stops, axis=0), axis=1) / rng.uniform(4, 12))]
    points = [{"time": t, "position": p.tolist()} for t, p in zip(times, stops)]
    source = {"path": {"points": points, "curve": "spline"}, "doppler": bool(rng.integers(2))}
    if rng.integers(3) == 0:
        source["direction"] = rng.normal(size=2).tolist()
    feeds = render(tmp_path, array.layout(), source, tone(200, times[-1]))

    assert np.isfinite(feeds).all()
    # No loudspeaker plays more than 7 dB above what it would need to do the whole job alone.
    alone = 0.01 / 0.5 * np.linalg.norm(array.positions, axis=1).max()
    assert 0 < np.abs(feeds).max() < 2.25 * alone
    clicks = sosfilt(butter(6, 2000, "high", fs=RATE, output="sos"), feeds)
    assert np.abs(clicks[:, RATE // 4:int(times[-1] * RATE)]).max() < 0.003 * np.abs(feeds).max()
