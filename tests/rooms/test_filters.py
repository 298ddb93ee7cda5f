"""A source's `filters`, offline and in the daemon, against plain convolution."""

import json
import signal

import numpy as np
import pytest
import soundfile
from scipy.signal import fftconvolve

from support.live import live, unsanitized, wait_for  # noqa: F401
from support.programs import wfs, write_json
from support.render import RATE, render, tone
from support.simulated_room import decibels
from support.tape import HELPERS
from support.venue import Venue, hear, ring, wait_reloaded

LATENCY = 43
COUNT = 8


def save(path, filters, rate=RATE):
    soundfile.write(path, np.transpose(filters), rate, subtype="FLOAT")


def noise(*shape):
    return np.random.default_rng(shape).normal(0, 0.02, shape)


def only(channel, taps=20000, count=COUNT):
    """Long filters, of which one passes the sound."""
    filters = np.zeros((count, taps))
    filters[channel - 1, [0, -1]] = 1, 1e-3
    return filters


def test_each_output_is_the_convolution_to_its_end_whatever_the_position(tmp_path):
    filters, sound = noise(COUNT, 20000), noise(9000)
    save(tmp_path / "filters.wav", filters)
    source = {"filters": "filters.wav", "position": [0, 30], "width": 1, "gain_db": -6}
    feeds = render(tmp_path, ring(), source, sound, room={"size": [80, 80, 9]})
    wanted = 10 ** (-6 / 20) * fftconvolve(filters, sound[None])
    assert not feeds[:, :LATENCY].any()
    error = feeds[:, LATENCY:] - np.pad(wanted, ((0, 0), (0, feeds.shape[1] - LATENCY - wanted.shape[1])))
    assert decibels((error ** 2).sum() / (wanted ** 2).sum()) < -120
    assert np.array_equal(feeds, render(tmp_path, ring(), source, sound, "--block", 37, "--threads", 2,
                                        room={"size": [80, 80, 9]}))


def test_filters_at_another_rate_keep_their_time_and_level(tmp_path):
    filters = np.zeros((COUNT, 2000))
    filters[2, 441] = 0.5
    save(tmp_path / "filters.wav", filters, 44100)
    sound = tone(1000, 0.2)
    feed = render(tmp_path, ring(), {"filters": "filters.wav"}, sound)[2]
    assert feed[LATENCY + 480:][2000:8000] == pytest.approx(0.5 * sound[2000:8000], abs=1e-5)


@pytest.mark.parametrize("filters, message", [
    (None, "filters.wav"),
    (np.ones((COUNT + 1, 4)), "it has 9 channels, but the layout has 8"),
    (np.full((COUNT, 4), np.nan), "not a number"),
    (np.zeros((COUNT, 131073)), "the limit is 1 to 131072")])
def test_a_bad_file_is_named_with_its_line(tmp_path, filters, message):
    if filters is not None:
        save(tmp_path / "filters.wav", filters)
    files = ["--layout", write_json(tmp_path / "layout.json", ring()), "--scene", write_json(
        tmp_path / "scene.json", {"sources": [{"file": "builtin:pink", "filters": "filters.wav"}]})]
    for said in (wfs("render", *files, "--seconds", 1, "--out", tmp_path / "out.wav", status=2).stderr,
                 json.loads(wfs("check", *files, "--json").stdout)["warnings"][-1]):
        assert "scene.json:3: sources[0]" in said and message in said


def sounding(feeds):
    return (np.flatnonzero(np.abs(feeds).max(1) > 1e-3) + 1).tolist()


def test_the_daemon_recalls_stores_and_reloads_them_in_real_time(live, unsanitized):  # noqa: F811
    venue = Venue(live)
    for channel in (3, 6):
        save(venue.folder / f"to{channel}.wav", only(channel))
    soundfile.write(venue.folder / "tone.wav", tone(1000, 1, 0.1), RATE, subtype="FLOAT")
    source = {"id": 1, "file": "tone.wav", "loop": True, "position": [0, 2]}
    venue.scene({**source, "filters": "to3.wav"})
    venue.scene({**source, "filters": "to6.wav"}, name="six")
    venue.scene({"id": 1, "gain_db": -1}, name="quieter", partial=True)
    venue.scene({"id": 1, "filters": ""}, name="plain", partial=True)
    counts = np.memmap(venue.folder / "counts", np.uint64, "w+", shape=4)
    daemon = venue.start("--state", venue.state, environment={
        "LD_PRELOAD": str(HELPERS / "libguard.so"), "GUARD_COUNTS": str(venue.folder / "counts")})
    hear(daemon, lambda feeds: sounding(feeds) == [3])

    tape = daemon.tape(frames=20 * RATE, channels=[3, 6])
    daemon.set("/wfs/scene/recall", "six")
    hear(daemon, lambda feeds: sounding(feeds) == [6])
    both = tape.stop()
    assert np.abs(both[0, :100]).max() > 0.09
    assert np.abs(np.diff(both, 2)).max() < 0.002  # the tone's own is 0.0017

    daemon.set("/wfs/scene/recall", "quieter")
    daemon.set("/wfs/scene/store", "copy")
    wait_for((venue.folder / "copy.json").exists)
    assert json.loads((venue.folder / "copy.json").read_text())["sources"][0]["filters"] == "to6.wav"

    venue.layout(ring(9))
    daemon.process.send_signal(signal.SIGHUP)
    daemon.wait_log("it has 8 channels, but the layout has 9")
    wait_reloaded(daemon)
    hear(daemon, lambda feeds: len(feeds) == 9 and sounding(feeds) == [])
    venue.layout(ring(radius=1.6))
    daemon.process.send_signal(signal.SIGHUP)
    wait_reloaded(daemon, 2)
    hear(daemon, lambda feeds: sounding(feeds) == [6])
    assert "filters" not in json.dumps(daemon.status())

    assert daemon.stop() == 0
    assert counts[0] > 100 and counts[1:].tolist() == [0, 0, 0]
    daemon.start()
    hear(daemon, lambda feeds: sounding(feeds) == [6])
    daemon.set("/wfs/scene/recall", "plain")
    hear(daemon, lambda feeds: 1 in sounding(feeds) and 6 not in sounding(feeds))


def test_a_cue_starts_its_sound_and_its_filters_together(live):  # noqa: F811
    venue = Venue(live)
    save(venue.folder / "to6.wav", only(6, 100))
    sound = noise(2000)
    soundfile.write(venue.folder / "burst.wav", sound, RATE, subtype="FLOAT")
    venue.scene({"id": 2, "file": "burst.wav", "filters": "to6.wav"}, name="cue")
    daemon = venue.start()
    tape = daemon.tape(frames=20 * RATE)
    daemon.set("/wfs/scene/recall", "cue")
    wait_for(lambda: daemon.ask("/wfs/source/2/time")[0] > 0.04)
    tape.wait(RATE // 4)
    feeds = tape.stop()
    assert not np.delete(feeds, 5, 0).any()
    assert (feeds[5] ** 2).sum() == pytest.approx((sound ** 2).sum(), rel=0.01)
