"""Prints the tables of docs/rendering.md. Run it through scripts/accuracy."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from support import arrays, field
from support.render import RATE, render, tone


def errors(folder, array, kind, rng):
    position = arrays.place(array, kind, rng)
    distances = np.linalg.norm(array.positions, axis=1)
    seats = field.disc([0, 0], distances.min() / 2, 40)
    source, wanted, level = position, seats - position, arrays.law_db(position)
    if kind == "plane":
        source = {"type": "plane", "direction": (-position).tolist()}
        wanted, level = np.tile(-position, (40, 1)), -field.db(distances.mean())
    served = np.ones(40, bool)
    if kind in ("crossing", "focused"):
        served = (np.linalg.norm(wanted, axis=1) > 0.8) & (field.degrees_between(wanted, -position) < 30)
    feeds = array.response(folder, source)
    audience = array.audience() if kind == "plane" else arrays.served(array.audience(), position, kind == "focused")
    return (array.colour(feeds, audience), array.octaves(feeds).mean() - level,
            field.degrees_between(array.travel(feeds, seats[served]), wanted[served]).mean())


def spurious(folder, start, end, speed, hz, *measure):
    seconds = np.linalg.norm(np.subtract(end, start)) / speed
    path = [{"time": 0, "position": start}, {"time": seconds, "position": end}]
    feeds = render(folder, arrays.ring().layout(), {"path": path}, tone(hz, seconds))
    return field.spurious_db(feeds[:, RATE // 2:int(seconds * RATE)], *measure)


def main(folder):
    parser = argparse.ArgumentParser("scripts/accuracy")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=10, help="sources of each kind in each venue")
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    print("| Source | Timbre, rms | Timbre, worst | Level, worst | Direction, mean |")
    print("|---|---|---|---|---|")
    for kind in "behind", "plane", "crossing", "focused":
        colours, levels, directions = zip(*(errors(folder, venue(), kind, rng)
                                            for venue in arrays.VENUES.values() for _ in range(options.count)))
        print(f"| {kind.capitalize()} | {np.sqrt(np.mean(np.square(colours))):.2f} dB "
              f"| {np.abs(colours).max():.1f} dB | {np.abs(levels).max():.1f} dB | {np.mean(directions):.2f}° |")
    print("\n| A tone on the ring | Spurious energy |\n|---|---|")
    for hz in 1000, 4000, 12000:
        print(f"| {hz // 1000} kHz, passing behind at 2 m/s "
              f"| {spurious(folder, [-3, 4], [3, 4], 2, hz):.0f} dB, beyond 60 Hz |")
    for hz, speed in (1000, 1.5), (4000, 1.5), (4000, 5):
        walk = spurious(folder, [0.6, 5], [-0.4, -3.5], speed, hz, 200, 2048)
        print(f"| {hz // 1000} kHz, through array and reference at {speed} m/s | {walk:.0f} dB, beyond 200 Hz |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
