"""Runs `wfs bench` over a set of loads. Rounds are interleaved, so a busy spell hits all alike."""

import argparse
import json
import statistics
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# Flags after these override them.
USUAL = "--sources 64 --ring 128"
LOADS = [
    "", "--period 64", "--paced", "--signal silence", "--signal tails",
    "--sources 25", "--sources 250", "--ring 1280",
    "--ring 832", "--ring 832 --sources 256", "--ring 832 --sources 256 --threads 2",
    "--ring 4096 --sources 16", "--sources 16", "--sources 16 --scene scenes/hall.json",
]


def bench(flags: str, seconds: float) -> dict[str, float]:
    command = ["build/wfs", "bench", "--json", "--seconds", str(seconds), *f"{USUAL} {flags}".split()]
    result: dict[str, float] = json.loads(subprocess.check_output(command, cwd=ROOT))
    return result


def main() -> None:
    parser = argparse.ArgumentParser("scripts/benchmark")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=2)
    options = parser.parse_args()
    rounds = [[bench(flags, options.seconds) for flags in LOADS] for _ in range(options.rounds)]

    print(f"| `wfs bench {USUAL}`, and | Active pairs | Mean block, of a period | 99.9% | Memory | Ready in |")
    print("|---|---|---|---|---|---|")
    for flags, runs in zip(LOADS, zip(*rounds)):
        median = {key: statistics.median(run[key] for run in runs) for key in
                  ("active_pairs", "mean_ms", "p999_ms", "period_ms", "memory_mb", "ready_ms")}
        print(f"| {f'`{flags}`' if flags else 'nothing more'} | {median['active_pairs']:.0f} "
              f"| {median['mean_ms'] / median['period_ms']:.1%} "
              f"| {median['p999_ms'] / median['period_ms']:.0%} "
              f"| {median['memory_mb']:.0f} MB | {median['ready_ms']:.0f} ms |")


if __name__ == "__main__":
    main()
