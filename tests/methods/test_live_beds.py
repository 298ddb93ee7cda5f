"""Beds in a running wfsd: recalled, turned, stored, and carried into another layout."""

import json

import numpy as np
import soundfile

from support import field
from support.beds import ambix_gains
from support.control import SPEAKERS, start
from support.live import live, wait_for  # noqa: F401
from support.methods import dome, towards
from support.programs import write_json
from support.render import RATE, tone

HZ = 200


def wait_until_heard_from(daemon, speakers, azimuth, elevation=0):
    def heard():
        spectra = field.spectra(daemon.record(0.2)[:, RATE // 10:], [HZ])
        if np.abs(spectra).max() == 0:
            return False
        return field.degrees_between(-field.travel(spectra, [HZ], speakers, [0, 0]), towards(azimuth, elevation)) < 3
    wait_for(heard, f"a sound from {azimuth} degrees")


def test_an_ambisonic_bed_is_recalled_turned_stored_and_moved_to_a_dome(live):
    daemon = start(live, sources=12, groups=[{"name": "bed", "sources": list(range(2, 11))}])
    soundfile.write(live.folder / "scenes" / "forest.wav", tone(HZ, 1, 0.1)[:, None] * ambix_gains(2, [(40, 30)]), RATE)
    write_json(live.folder / "scenes" / "forest.json",
               {"beds": [{"id": 2, "format": "ambix", "file": "forest.wav", "loop": True}]})
    daemon.set("/wfs/scene/recall", "forest")
    wait_until_heard_from(daemon, SPEAKERS, 40)
    daemon.set("/wfs/source/2/direction", 1, 0)
    wait_until_heard_from(daemon, SPEAKERS, 130)

    daemon.set("/wfs/scene/store", "turned")
    daemon.set("/wfs/scene/recall", "forest")
    wait_until_heard_from(daemon, SPEAKERS, 40)
    daemon.set("/wfs/scene/recall", "turned", 0.3)
    wait_until_heard_from(daemon, SPEAKERS, 130)

    write_json(live.folder / "ring.json", dome()[0])
    daemon.set("/wfs/reload")
    wait_until_heard_from(daemon, dome()[1], 130, 30)
    daemon.set("/wfs/group/bed/rotation", 100)
    wait_until_heard_from(daemon, dome()[1], 230, 30)


def test_the_channels_of_a_file_stay_in_step(live):
    """Every other source plays the opposite of its neighbour from the same place, so together they are silent."""
    count = 64
    daemon = start(live, sources=count)
    scenes = live.folder / "scenes"
    noise = np.random.default_rng(0).uniform(-0.01, 0.01, RATE)
    soundfile.write(scenes / "pair.wav", np.c_[noise, -noise], RATE, subtype="FLOAT")
    write_json(scenes / "pairs.json", {"sources": [
        {"file": "pair.wav", "file_channel": 1 + i % 2, "loop": True, "position": [0, 3], "method": "pan"}
        for i in range(count)]})

    def peak():
        return np.abs(daemon.record(0.2, channels=[1])[:, RATE // 10:]).max()

    def assert_in_step():
        daemon.set("/wfs/source/1/mute", 1)
        wait_for(lambda: peak() > 1e-3, "the sound of the one that is left over")
        daemon.set("/wfs/source/1/mute", 0)
        wait_for(lambda: peak() < 1e-6, "silence")

    daemon.set("/wfs/scene/recall", "pairs")
    assert_in_step()
    daemon.set("/wfs/source/*/play", 0)
    wait_for(lambda: peak() == 0, "the pause")
    daemon.set("/wfs/source/*/play", 1)
    assert_in_step()

    daemon.set("/wfs/record/start", "take")
    daemon.set("/wfs/record/stop")
    wait_for((scenes / "take.json").exists, "the recording")
    assert len({source.get("file_time") for source in json.loads((scenes / "take.json").read_text())["sources"]}) == 1
