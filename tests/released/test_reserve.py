"""Scenes that release 0.1 had enough beams for are still rendered whole.

Its manual gave the reserve as 80 MB. A source with `hoa` takes 31 beams of it on these rings.
"""

import pytest
import soundfile

from support.programs import wfs, write_json
from support.render import RATE, tone
from support.venue import ring

SHORTAGE = "for lack of spare beams"


def warnings(folder, speakers, sources):
    soundfile.write(folder / "in.wav", tone(200, 0.02, 0.001), RATE, subtype="FLOAT")
    scene = {"sources": [{"id": number + 1, "file": "in.wav", "method": "hoa", "position": [0, 20]}
                         for number in range(sources)]}
    layout = ring(speakers, speakers * 0.016)
    return wfs("render", "--layout", write_json(folder / "ring.json", layout), "--scene",
               write_json(folder / "scene.json", scene), "--out", folder / "out.wav").stderr


@pytest.mark.parametrize("speakers, sources", [(128, 32), (128, 72), (832, 21)])
def test_as_many_ambisonic_sources_fit(tmp_path, speakers, sources):
    assert SHORTAGE not in warnings(tmp_path, speakers, sources)


def test_more_than_fit_are_warned_of(tmp_path):
    assert SHORTAGE in warnings(tmp_path, 832, 24)
