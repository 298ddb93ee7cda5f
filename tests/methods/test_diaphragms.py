"""Piston and rhombic loudspeakers, as in Verheijen 1997, section 3.3."""

import numpy as np
import pytest

from support import field
from support.methods import band, line_of, point, responses
from support.programs import wfs, write_json

SPACING = 0.127
ROW = line_of(21, SPACING, 2)[0]


def plotted_pattern(folder, **keys):
    """In dB, what the middle loudspeaker's signal radiates at 30 degrees, over kx in Nyquist values."""
    wfs("plot", "response", "--layout", write_json(folder / "layout.json", {**ROW, **keys}), "--position", "0,4",
        "--method", "pan", "--seats", "0,-98:50,-84.603", "--out", folder / "plot.png", "--csv", folder / "plot.csv")
    table = np.genfromtxt(folder / "plot.csv", delimiter=",", names=True)
    ahead, aside = (table[table["seat"] == seat] for seat in np.unique(table["seat"]))
    return ahead["frequency"] / field.C * SPACING, aside["level_db"] - ahead["level_db"]


@pytest.mark.parametrize("keys, db", [
    ({}, 0), ({"speaker_model": "piston"}, -3.9), ({"speaker_model": "rhombic"}, -13.1),
    ({"speaker_model": "piston", "speaker_width": SPACING / 2}, -0.9),
], ids=str)
def test_a_plot_shows_the_loss_at_the_spatial_nyquist_frequency(tmp_path, keys, db):
    """Figs. 3.7 and 3.9b."""
    assert np.interp(1, *plotted_pattern(tmp_path, **keys)) == pytest.approx(db, abs=0.2)


def test_the_spatial_filter_holds_the_aliases_of_a_rhombus_below_20_db(tmp_path):
    """Fig. 3.12."""
    kx, levels = plotted_pattern(tmp_path, speaker_model="rhombic", spatial_filter=[1, 0.17, -0.12])
    assert kx.max() > 5
    assert levels[kx >= 1].max() < -20


@pytest.mark.parametrize("model, widths", [("piston", [1]), ("rhombic", [1, 1.43])])
def test_the_pre_filter_makes_good_what_the_diaphragms_take(tmp_path, model, widths):
    layout, speakers = line_of(48, SPACING, 3, audience={"radius": 0.3})
    offsets = field.disc([0, 0], 0.3, 24)[:, None, :2] - speakers
    distance = np.linalg.norm(offsets, axis=2)[..., None]
    tones = np.concatenate([band(centre, 1) for centre in 125 * 2 ** np.arange(6)])
    waves = np.exp(-2j * np.pi * tones / field.C * distance) / distance
    for width in widths:
        waves *= np.sinc(width * SPACING * tones / field.C * offsets[..., :1] / distance)

    def levels(**keys):
        heard = (waves * field.spectra(responses(tmp_path, {**layout, **keys}, point(1, 6)), tones)).sum(axis=1)
        return 10 * np.log10((np.abs(heard) ** 2).reshape(24, 6, -1).mean(axis=(0, 2))) + field.db(np.hypot(1, 6))

    assert np.abs(levels(speaker_model=model)).max() < 0.7
    assert levels().min() < -2
