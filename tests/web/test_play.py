"""A short play, prepared and run by touch alone, and judged by what the loudspeakers play."""

import time

import numpy as np
import soundfile
from pytest import approx
from selenium.webdriver.support.select import Select

from support.live import wait_for
from support.page import wait_value
from support.render import RATE, tone

# The music rises steadily, so its pitch tells where in the file it is.
MUSIC_HZ, MUSIC_RISE = 200, 4
ACTOR_HZ, THUNDER_HZ = 1500, 2500
LONGEST = 150
WINDOW = RATE // 10
FRONT, LEFT, RIGHT = range(3)


def band(feed, low, high):
    """The amplitude and the frequency of the strongest tone in a band, window by window."""
    windows = feed[:len(feed) // WINDOW * WINDOW].reshape(-1, WINDOW) * np.blackman(WINDOW)
    spectra = np.abs(np.fft.rfft(windows, RATE // 2))[:, low // 2:high // 2]
    return spectra.max(axis=1), low + 2 * spectra.argmax(axis=1)


def store(page, name, fade, fires=None):
    page.tap("#cues-tab")
    if fires:
        page.tap(f'[aria-label="The cue plays source {fires}"]')
    for box, text in (("#cue-name", name), ("#cue-fade", fade)):
        page.tap(box)
        page.one(box).clear()
        page.one(box).send_keys(text)
    page.tap("#cue-store")
    page.wait_text("#cue-list", name)
    page.tap("#sources-tab")


def choose_sound(page, source, name):
    page.tap(f'[aria-label="Select source {source}"]')
    page.wait_text("#source-title", f"Source {source}")
    page.wait_text('[name="file"]', name)
    Select(page.one('[name="file"]')).select_by_value(name)


def go(page, name):
    page.wait_text("#cue-next", name)
    time.sleep(0.5)  # A quicker second tap is taken for a bounce.
    page.tap("#go")
    page.wait_text("#cue-now", name)


def prepare(page, daemon):
    choose_sound(page, 2, "music.wav")
    choose_sound(page, 3, "thunder.wav")
    page.tap('[aria-label="Play source 2"]')
    wait_value(daemon, "/wfs/source/2/play", [1])
    store(page, "1 Overture", "0")
    page.touch((page.pixel(1), 2 * page.pixel(2).real - page.pixel(1).conjugate()))
    wait_value(daemon, "/wfs/source/1/position", [3, 0, 0], 0.05)
    store(page, "2 Cross", "0.5")
    store(page, "3 Thunder", "0", fires=3)
    store(page, "4 Calm", "0")
    page.tap('[aria-label="Play source 2"]')
    wait_value(daemon, "/wfs/source/2/play", [0])


def test_a_short_play(site, page):
    sounds = site.live.folder / "sounds"
    sounds.mkdir()
    seconds = np.arange(LONGEST * 8000) / 8000
    music = 0.1 * np.sin(2 * np.pi * (MUSIC_HZ + MUSIC_RISE * seconds / 2) * seconds)
    soundfile.write(sounds / "music.wav", music, 8000)
    soundfile.write(sounds / "thunder.wav", tone(THUNDER_HZ, LONGEST, 0.1, 8000), 8000)
    daemon = site.start(sources=[
        {"name": "Actor", "position": [-3, 0], "file": f"builtin:sine:{ACTOR_HZ}"},
        {"name": "Music", "position": [0, 3]}, {"name": "Thunder", "position": [1, 4]}])
    page.become(1024, 768)
    page.open(site.url)
    prepare(page, daemon)

    speakers = site.get("/api/venue")["speakers"]
    channels = [max(speakers, key=lambda each: np.dot(each["position"][:2], side))["channel"]
                for side in ([0, 1], [-1, 0], [1, 0])]
    daemon.record(0.3, channels=channels)
    tape = daemon.tape(frames=LONGEST * RATE, channels=channels)

    def listen():
        """The last window of a second."""
        return tape.wait(RATE) // WINDOW - 1
    ends = {}
    for name in ("1 Overture", "2 Cross", "3 Thunder", "4 Calm"):
        go(page, name)
        ends[name[0]] = listen()
    fader = page.middle('[aria-label="Gain of source 2"]')
    page.touch((fader, fader - 108), steps=4)
    wait_value(daemon, "/wfs/source/2/gain_db", [-20])
    ends["slip"] = listen()
    page.tap("#undo")
    wait_value(daemon, "/wfs/source/2/gain_db", [0])
    ends["undone"] = listen()
    feeds = tape.stop()

    # The music starts from its beginning with the first cue, and never stops or starts again.
    loudness, pitch = band(feeds[FRONT], 150, 1000)
    first = np.flatnonzero(loudness > loudness.max() / 10)[0] + 1
    expected = MUSIC_HZ + MUSIC_RISE * (np.arange(len(pitch) - first) + 1) * WINDOW / RATE
    assert first < ends["1"] and pitch[first:] == approx(expected, abs=2.5)
    steps = np.diff(20 * np.log10(loudness[first:ends["4"]]))
    assert np.abs(steps).max() < 0.2
    assert 20 * np.log10(loudness[ends["slip"]] / loudness[ends["4"]]) == approx(-20, abs=1.5)
    assert 20 * np.log10(loudness[ends["undone"]] / loudness[ends["4"]]) == approx(0, abs=1.5)

    left, right = (band(feeds[side], ACTOR_HZ - 100, ACTOR_HZ + 100)[0] for side in (LEFT, RIGHT))
    assert left[ends["1"]] > 100 * right[ends["1"]] and right[ends["2"]] > 100 * left[ends["2"]]

    thunder = band(feeds[FRONT], THUNDER_HZ - 100, THUNDER_HZ + 100)[0]
    assert thunder[ends["3"]] > 100 * max(thunder[:ends["2"]].max(), thunder[ends["4"]:].max())
