"""`wfs plot` shows each method, and radiates as the layout's loudspeakers do."""

import numpy as np
import pytest

from support import field
from support.methods import LINE, RING, around, dome, ideal, point, shipped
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
    (RING[0], "method=sdm"),
    (shipped("wall192"), "method=sdm"),
    (dome()[0], "method=hoa"),
    (shipped("ring56", speaker_model="line"), "method=hoa"),
    (shipped("line48", edge_cancel=40), "method=wfs"),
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


@pytest.mark.parametrize("keys", [
    ["format=ambix", "channels=64", "rotation=40"], ["format=fuma"], ["layout=studio.json", "rotation=-15"],
    ["format=5.1", 'order=["C","L","R","Ls","Rs","LFE"]'],
], ids=lambda keys: keys[0])
def test_a_bed_is_plotted_with_the_wave_that_was_mixed_for_it(tmp_path, keys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_json(tmp_path / "studio.json", {"speakers": [{"ring": {"radius": 4, "count": 8}}]})
    wfs("plot", "field", "--layout", write_json(tmp_path / "layout.json", RING[0]), "--plane", "0.5,-0.866",
        "--frequency", 200, "--area", "-0.2,-0.2:0.2,0.2", "--out", "plot.png", "--csv", "plot.csv", "--bed", *keys)
    x, y, real, imaginary = np.loadtxt("plot.csv", delimiter=",", skiprows=1).T
    pressure = real + 1j * imaginary
    slopes = np.linalg.lstsq(np.c_[x, y], np.angle(pressure / pressure.mean()), rcond=None)[0]
    assert field.degrees_between(slopes, around(30)) < 3
    assert field.db(pressure).mean() == pytest.approx(-field.db(3), abs=1)


def test_an_unsuited_method_is_refused(tmp_path):
    assert "needs a closed ring" in plotted(tmp_path, "field", LINE[0], "--method", "hoa", status=2)
