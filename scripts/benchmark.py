"""Runs `wfs bench` over a set of loads. Rounds are interleaved, so a busy spell hits all alike."""

import argparse
import json
import os
import statistics
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
WFS = ROOT / os.environ.get("WFS_BUILD", "build") / "wfs"

# Flags after these override them.
USUAL = "--sources 64 --ring 128"
ROOM = "--scene scenes/hall.json"
LOADS = [
    "", "--period 64", "--paced", "--signal silence", "--sources 25", "--sources 250", "--ring 1280",
    "--ring 832", "--ring 832 --sources 256", "--ring 832 --sources 256 --threads 2",
    "--ring 4096 --sources 16", ROOM,
]
CUE_LOADS = ["", "--ring 832", f"--sources 16 {ROOM}", ROOM, f"--ring 832 --sources 16 {ROOM}"]
CUES = {"none": "No cue", "jump": "All jump", "start": "All start", "air": "Air changes", "room": "Room changes"}

Runs = list[dict[str, Any]]


def bench(flags: str) -> dict[str, Any]:
    result: dict[str, Any] = json.loads(
        subprocess.check_output([WFS, "bench", "--json", *f"{USUAL} {flags}".split()], cwd=ROOT))
    return result


def bench_all(loads: list[str], more_flags: str, rounds: int) -> dict[str, Runs]:
    results = [[bench(f"{flags} {more_flags}") for flags in loads] for _ in range(rounds)]
    return {f"`{flags}`" if flags else "nothing more": list(runs) for flags, runs in zip(loads, zip(*results))}


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |")


def print_heading(*cells: str) -> None:
    print_row(*cells)
    print("|---" * len(cells) + "|")


def print_loads(results: dict[str, Runs]) -> None:
    print_heading(f"`wfs bench {USUAL}`, and", "Active pairs", "Mean block, of a period", "Memory")
    for name, runs in results.items():
        pairs, mean, period, memory = (statistics.median(run[key] for run in runs)
                                       for key in ("active_pairs", "mean_ms", "period_ms", "memory_mb"))
        print_row(name, f"{pairs:.0f}", f"{mean / period:.1%}", f"{memory:.0f} MB")


def against_no_cue(runs: Runs, cue: str, key: str) -> float:
    return float(statistics.median(run["cues"][cue][key] / run["cues"]["none"]["mean_ms"] for run in runs))


def print_cues(results: dict[str, Runs]) -> None:
    print_heading(f"`wfs bench {USUAL} --period 128`, and", *CUES.values(), "All fade, mean block")
    for name, runs in results.items():
        worst = [f"{against_no_cue(runs, cue, 'worst_ms'):.1f}" if cue in runs[0]["cues"] else "" for cue in CUES]
        print_row(name, *worst, f"{against_no_cue(runs, 'fade', 'mean_ms'):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser("scripts/benchmark")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=2)
    options = parser.parse_args()
    print_loads(bench_all(LOADS, f"--steady --seconds {options.seconds}", options.rounds))
    print()
    print_cues(bench_all(CUE_LOADS, "--period 128 --seconds 0.1", options.rounds))


if __name__ == "__main__":
    main()
