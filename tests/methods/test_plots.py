"""`wfs plot` shows each method, and radiates as the layout's loudspeakers do."""

import numpy as np
import pytest

from support import field
from support.methods import LINE, RING, ideal, point, shipped
from support.programs import wfs, write_json


def plotted(folder, kind, layout, *flags, status=0):
    done = wfs("plot", kind, "--layout", write_json(folder / "layout.json", layout), "--position", "0,5",
               "--out", folder / "plot.png", "--csv", folder / "plot.csv", *flags, status=status)
    if status:
        return done.stderr
    table = np.genfromtxt(folder / "plot.csv", delimiter=",", names=True)
    return table[np.hypot(table["x"], table["y"]) < 0.7]


@pytest.mark.parametrize("layout, key", [
    *[(RING[0], f"method={name}") for name in ("opsi", "pan", "hoa")],
    (LINE[0], "method=sdm"),
    (LINE[0], "diffusion=true"),
    (shipped("ring56", hoa_below_hz=400), "method=wfs"),
    (shipped("line48", spatial_filter=[1, -0.11, 0.02]), "method=wfs"),
    *[(shipped(name, speaker_model=model), "method=wfs") for name in ("line48", "ring56") for model in ("dipole", "line")],
])
def test_the_plotted_field_is_the_sources(tmp_path, layout, key):
    rows = plotted(tmp_path, "field", layout, "--frequency", 250, key)
    wanted = ideal(point(0, 5), 250, np.c_[rows["x"], rows["y"]]) / 5
    pressure = rows["real"] + 1j * rows["imaginary"]
    assert abs(np.vdot(pressure, wanted)) / np.linalg.norm(pressure) / np.linalg.norm(wanted) > 0.95
    assert field.db(pressure / wanted).mean() == pytest.approx(0, abs=1.5)


def test_an_unsuited_method_is_refused(tmp_path):
    assert "needs a closed ring" in plotted(tmp_path, "field", LINE[0], "--method", "hoa", status=2)
