"""A method or key that a layout does not suit is named, with the reason."""

import json

import numpy as np
import pytest

from support.methods import LINE, dome, point, responses, shipped
from support.programs import wfs, write_json

UNSUITED = [
    ("hoa", LINE[0], "needs a closed ring"),
    ("hoa", shipped("rectangle160"), "ring"),
    ("hoa", shipped("ring56", reference=[0, 0.5]), "needs a ring around the reference"),
    ("hoa", shipped("ring56", speaker_model="dipole"), "needs monopoles"),
    ("hoa", shipped("wall192"), "form a surface"),
    ("sdm", dome()[0], "needs a row or a flat wall"),
    ("sdm", shipped("line48", spatial_filter=[1, 0.2]), '"spatial_filter"'),
]


@pytest.mark.parametrize("method, layout, reason", UNSUITED, ids=[f"{m} {why}" for m, _, why in UNSUITED])
def test_an_unsuited_method_is_named_and_plays_as_wfs(tmp_path, method, layout, reason):
    plain = responses(tmp_path, layout, point(1, 6))
    assert np.array_equal(responses(tmp_path, layout, {**point(1, 6), "method": method}), plain)
    venue, scene = ["--layout", tmp_path / "layout.json"], ["--scene", tmp_path / "scene.json"]
    warnings = json.loads(wfs("check", "--json", *venue, *scene).stdout)["warnings"]
    assert any(reason in line and "sources[0]" in line for line in warnings)
    assert reason in wfs("render", *venue, *scene, "--out", tmp_path / "out.wav").stderr
    assert reason in wfs("drive", *venue, "--position", "1,6", "--method", method, status=2).stderr


@pytest.mark.parametrize("scene, text", [
    ({"sources": [point(0, 5)], "events": [{"time": 2, "source": 1, "method": "hoa"}]}, "from 2 s source 1"),
    ({"sources": [{**point(0, 5), "directivity": 1}]}, 'no "direction"'),
    ({"sources": [{**point(0, 5), "diffusion": True, "method": "pan"}]}, '"diffusion" works only'),
])
def test_check_names_settings_that_have_no_effect(tmp_path, scene, text):
    report = wfs("check", "--json", "--layout", write_json(tmp_path / "layout.json", LINE[0]),
                 "--scene", write_json(tmp_path / "scene.json", scene))
    assert text in json.loads(report.stdout)["warnings"][0]


@pytest.mark.parametrize("name, key, value, reason", [
    ("line48", "hoa_below_hz", 300, "needs a closed ring"),
    ("ring56", "edge_cancel", 30, "free ends"),
    ("wall192", "edge_cancel", 30, "free ends"),
    ("line48", "speaker_width", 0.1, '"piston" or "rhombic"'),
    ("wall192", "speaker_model", "line", "form a surface"),
    ("wall192", "spatial_filter", [1, 0.2], "form a surface"),
    ("line48", "spatial_filter", [1, -0.5], "add up to too little"),
    ("line48", "spatial_filter", [], "add up to too little"),
    ("line48", "spatial_filter", [1] * 9, "8"),
])
def test_a_layout_key_that_cannot_work_is_refused(tmp_path, name, key, value, reason):
    path = write_json(tmp_path / "layout.json", shipped(name, **{key: value}))
    error = json.loads(wfs("check", "--json", "--layout", path, status=2).stdout)["errors"][0]
    assert reason in error.partition(f" {key}: ")[2]
