"""Prints the table in docs/methods.md. Run it through scripts/compare-methods."""

import tempfile
from pathlib import Path

import numpy as np

from support import field
from support.methods import LINE, RING, band, direction_error, error_db, point, responses, ripple_db

SOURCE = point(1, 5)
AREA, HEAD = field.disc([0, 0], 0.8, 200), field.disc([0, 0], 0.15, 200)
ROWS = [
    ("Ring", RING, "`wfs`", {}, {}),
    ("Ring", RING, "`wfs`, `diffusion`", {}, {"diffusion": True}),
    ("Ring", RING, "`wfs`, `hoa_below_hz` 400", {"hoa_below_hz": 400}, {}),
    *[("Ring", RING, f"`{name}`", {}, {"method": name}) for name in ("opsi", "pan", "hoa")],
    ("Line", LINE, "`wfs`", {}, {}),
    ("Line", LINE, "`wfs`, `diffusion`", {}, {"diffusion": True}),
    *[("Line", LINE, f"`{name}`", {}, {"method": name}) for name in ("opsi", "pan", "sdm")],
]


def measure(feeds, speakers):
    errors = [error_db(feeds, SOURCE, frequency, speakers, seats)
              for frequency, seats in ((100, AREA), (200, AREA), (700, AREA), (4000, HEAD))]
    return [*(f"{error:.1f}".replace("-", "−") for error in errors),
            f"{direction_error(feeds, SOURCE, band(350, 2), speakers, AREA):.1f}",
            f"{ripple_db(feeds, speakers, AREA):.1f}",
            str(np.count_nonzero(np.abs(feeds).max(axis=1)))]


def main():
    print("| Array | Setting | Error, 100 Hz | 200 Hz | 700 Hz | 4 kHz, centre | Direction | Ripple | Loudspeakers |")
    print("|---|---|" + "--:|" * 7)
    with tempfile.TemporaryDirectory() as folder:
        for array, (layout, speakers), setting, layout_keys, source_keys in ROWS:
            feeds = responses(Path(folder), {**layout, **layout_keys}, {**SOURCE, **source_keys})
            print("|", " | ".join([array, setting, *measure(feeds, speakers)]), "|")


if __name__ == "__main__":
    main()
