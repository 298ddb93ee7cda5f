"""Where each kind of entry puts its loudspeakers, and what a layout is refused or warned for."""

import json

import numpy as np
import pytest
import soundfile

from support.formats import RING, check, drive, refusal, save
from support.programs import LAYOUTS, wfs

LINE = {"line": {"from": [-2, 2], "to": [2, 2], "count": 21}}


def frontal(*entries, **keys):
    return {"reference": [0, 0], "speakers": list(entries), **keys}


def positions(layout_file):
    return np.array([speaker["position"] for speaker in drive(layout_file)["speakers"]])


@pytest.mark.parametrize("entry, expected", [
    ({"line": {"from": [-1, 2], "to": [1, 2], "count": 3}}, [[-1, 2, 0], [0, 2, 0], [1, 2, 0]]),
    ({"ring": {"radius": 2, "count": 4}}, [[0, 2, 0], [-2, 0, 0], [0, -2, 0], [2, 0, 0]]),
    ({"arc": {"center": [0, 1], "radius": 2, "from": 90, "to": -90, "count": 3}},
     [[-2, 1, 0], [0, 3, 0], [2, 1, 0]]),
    ({"grid": {"from": [-1, 2, -1], "to": [1, 2, -1], "up": [0, 0, 2], "columns": 3, "rows": 3}},
     [[x, 2, z] for z in (-1, 0, 1) for x in (-1, 0, 1)]),
])
def test_entries_place_their_loudspeakers(tmp_path, entry, expected):
    np.testing.assert_allclose(positions(save(tmp_path, "layout", frontal(entry))), expected,
                               atol=1e-12)


def test_channels_go_on_from_the_last(tmp_path):
    layout = frontal({"position": [-1, 2], "channel": 9}, {"position": [0, 2], "channel": 2},
                     {"position": [1, 2]}, subwoofers=[{"position": [0, 3]}])
    assert check(tmp_path, "layout", layout)["layout"]["channels"] == 10
    assert [s["channel"] for s in drive(tmp_path / "layout.json")["speakers"]] == [9, 2, 3]


@pytest.mark.parametrize("name, count, spacing", [
    ("ring56", 56, 3 * np.sin(np.pi / 56)), ("line48", 48, 0.15), ("rectangle160", 160, 0.127)])
def test_shipped_layouts_are_as_named(name, count, spacing):
    facts = json.loads(wfs("check", "--json", "--layout", LAYOUTS / f"{name}.json").stdout)["layout"]
    assert facts["speakers"] == count
    assert facts["spacing"] == pytest.approx(spacing, abs=1e-5)
    assert facts["aliasing_hz"] == pytest.approx(343 / (2 * spacing), rel=1e-4)


@pytest.mark.parametrize("celsius, speed", [(0, 331.3), (20, 343.2), (35, 351.9)])
def test_temperature_gives_the_tabulated_speed(tmp_path, celsius, speed):
    facts = check(tmp_path, "layout", {**RING, "temperature": celsius})["layout"]
    assert facts["speed_of_sound"] == pytest.approx(speed, abs=0.1)


@pytest.mark.parametrize("layout, expected", [
    ({"sources": []}, "is it the scene?"),
    (frontal({"gain_db": 1}), "speakers[0]: no place"),
    (frontal({**LINE, "position": [0, 1]}), 'already has "position"'),
    (frontal({"ring": {"radius": 9, "count": 1e9}}), "limit of 4096 loudspeakers"),
    (frontal(*[{"ring": {"radius": 9, "count": 4000}}] * 2), "speakers[1]: makes 8000 loudspeakers"),
    (frontal({**LINE, "channel": 8190}), "limit of 8192"),
    (frontal({"arc": {"radius": 2, "from": 0, "to": 360, "count": 9}}), 'use "ring"'),
    (frontal({**LINE, "facing": [0, 0]}), "facing: has no length"),
    (frontal({**LINE, "eq": [{"frequency": 100}]}), "eq[0].gain_db: missing"),
    (frontal({**LINE, "fir": "none.wav"}), "none.wav: cannot open it"),
    (frontal(LINE, {"position": [2.2, 2], "channel": 5}), "channel 5 is used twice"),
    (frontal(LINE, temperature=68), "Celsius"),
    (frontal(LINE, temperature=20, speed_of_sound=343), "keep one"),
    (frontal(LINE, prefilter={"low_hz": 500, "high_hz": 100}), 'above "low_hz"'),
    ({"speakers": [{"ring": {"radius": 1500, "count": 56}}]}, "millimetres"),
])
def test_refusals(tmp_path, layout, expected):
    assert expected in refusal(tmp_path, "layout", layout)


@pytest.mark.parametrize("taps, expected", [
    (np.zeros((8, 2)), "has 2 channels"), (np.zeros(65537), "65536"), ([1, np.nan], "tap 2")])
def test_bad_filters_are_refused(tmp_path, taps, expected):
    soundfile.write(tmp_path / "fir.wav", taps, 48000, subtype="FLOAT")
    assert expected in refusal(tmp_path, "layout", frontal({**LINE, "fir": "fir.wav"}))


@pytest.mark.parametrize("layout, expected", [
    (frontal({**LINE, "delay_ms": 30}), "channel 1 and 20 more"),
    (frontal(LINE, {"position": [2.2, 2], "facing": [0, 1]}), "channel 22: facing outward"),
    (frontal(LINE, {"line": {"from": [3.5, 2], "to": [5.5, 2], "count": 11}}),
     "a gap of 1.50 m between channels 22 and 21"),
    ({"speakers": [{"ring": {"radius": 3, "count": 12}}]}, "too sparse"),
    ({"speakers": [{"ring": {"radius": 140, "count": 56}}]}, "centimetres"),
    (frontal({"position": [-1, 2]}, {"position": [1, 2]}), "too few"),
    (frontal(LINE, subwoofers=[{"position": [0, 0]}]), "channel 22 is at the reference"),
])
def test_warnings(tmp_path, layout, expected):
    [warning] = check(tmp_path, "layout", layout)["warnings"]
    assert expected in warning
