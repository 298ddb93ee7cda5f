"""What a real JACK server carries out of wfsd, when its sources are moved by OSC."""

import numpy as np
import pytest

from support import field
from support.live import message
from support.programs import LAYOUTS
from support.render import RATE, impulse, tone

RING = LAYOUTS / "ring56.json"
ANGLES = 2 * np.pi * np.arange(56) / 56
SPEAKERS = 1.5 * np.c_[-np.sin(ANGLES), np.cos(ANGLES)]
POSITION = "/wfs/source/1/position"


def start(live, place, **jack):
    live.jack(**jack)
    daemon = live.daemon("--layout", RING, "--sources", 1)
    daemon.set(POSITION, *map(float, place))
    return daemon


def walk(place_at, seconds):
    """A hundred messages a second, paced by the frame clock."""
    return [(frame, message(POSITION, *map(float, place_at(frame / RATE))))
            for frame in range(0, int(seconds * RATE), RATE // 100)]


def arrival(feeds, seat=(0, 0)):
    """The frame at which an impulse reaches a seat."""
    frequencies = np.fft.rfftfreq(feeds.shape[1], 1 / RATE)
    heard = field.pressure(np.fft.rfft(feeds), frequencies, SPEAKERS, seat)[0]
    return np.abs(np.fft.irfft(heard)).argmax()


def test_the_wavefront_comes_from_each_new_place(live):
    daemon = start(live, (0, 4))
    frequencies = np.linspace(400, 900, 11)
    behind, focused = [(0, 4), (-3, -2), (2.5, 0.5)], [(0.5, 0.6), (-0.8, 0)]
    for place in behind + focused:
        daemon.set(POSITION, *map(float, place))
        feeds = daemon.play(np.r_[np.zeros(RATE // 2), impulse()])[:, RATE // 2:]
        seats = field.disc(-0.3 * np.array(place) / np.hypot(*place), 0.3, 20)
        travel = field.travel(field.spectra(feeds, frequencies), frequencies, SPEAKERS, seats)
        error = field.degrees_between(travel, seats - field.xyz(place))
        print(place, "direction error", error.mean(), error.max())
        assert error.mean() < 3, place


def test_sound_arrives_after_the_latency_that_jack_is_told(live):
    daemon = start(live, (0, 3.43))
    latency = daemon.status()["engine"]["latency_frames"]
    feeds = daemon.play(np.r_[np.zeros(RATE // 2), impulse()])[:, RATE // 2:]
    assert arrival(feeds) == pytest.approx(latency + 480, abs=2)

    def reported(port, kind):
        lines = live.server.run("jack_lsp", "-l", port).splitlines()
        return int(next(line for line in lines if f"{kind} latency" in line).split()[-3])
    assert reported(daemon.port("out_1"), "capture") == \
        reported("system:capture_1", "capture") + latency
    assert reported(daemon.port("in_1"), "playback") == \
        reported("system:playback_1", "playback") + latency


def test_a_moving_tone_is_clean(live):
    daemon = start(live, (-3, 4))
    feeds = daemon.play(tone(4000, 3), cues=walk(lambda t: (2 * t - 3, 4), 3))
    spurious = field.spurious_db(feeds[:, 3 * RATE // 4:])
    print("spurious", spurious)
    assert spurious < -60


def test_a_moving_source_keeps_up_with_its_controller(live):
    daemon = start(live, (0, 3))
    latency = daemon.status()["engine"]["latency_frames"]
    sent = RATE
    feeds = daemon.play(np.r_[np.zeros(sent), impulse()], cues=walk(lambda t: (0, 3 + 2 * t), 1.1))
    travelled = arrival(feeds[:, sent:]) - latency
    distance = field.C * travelled / RATE
    # The impulse left the loudspeakers, 1.5 m from the seat, with the source at this distance.
    left = (sent + latency + travelled) / RATE - 1.5 / field.C
    lag = left - (distance - 3) / 2
    print("lag", lag)
    assert 0 < lag < 0.06


@pytest.mark.parametrize("period", [32, 256, 2048])
def test_a_circling_bass_tone_is_clean(live, period):
    daemon = start(live, (0, 2), period=period)

    def circle(time):
        return -2 * np.sin(2 * np.pi * time), 2 * np.cos(2 * np.pi * time)
    feeds = daemon.play(tone(50, 2), cues=walk(circle, 2))
    spurious = field.spurious_db(feeds[:, 3 * RATE // 4:])
    print("spurious", period, spurious)
    assert spurious < -60
