"""`wfs measure`, live on jackd, through a client that plays the part of a room."""

import re
import signal
import subprocess

import jack
import numpy as np
import pytest
import soundfile
from scipy.signal import fftconvolve

from support.jack_server import PATIENCE, JackServer, wait_for
from support.programs import WFS, wfs, write_json
from support.simulated_room import EARS, RATE, decibels, ring, ring_layout, room_responses

COUNT = 4
PERIOD = 1024
CONVERTERS = 333  # frames of latency that JACK is not told of
QUICK = ["--sweep", 0.2, "--length", 0.1]
LOOPBACK = ["--loopback", "room:cable_in,room:cable_out"]


@pytest.fixture(scope="module")
def truth():
    return 0.5 * room_responses(ring(COUNT), [[0.3, -0.2, EARS]])[0]


class LiveRoom:
    def __init__(self, folder, responses):
        self.folder = folder
        self.server = JackServer(folder).start(period=PERIOD)
        self.responses = responses.copy()
        self.noise, self.offset, self.ceiling, self.converters = 3e-5, 0.01, 1, CONVERTERS
        self.cable_works = True
        self.overdriven = None  # a channel
        self.late_after = None  # the channel at whose first sound the latency grows
        self.peaks = []  # for each period, of each loudspeaker
        self._random = np.random.default_rng(1)
        self._ahead = np.zeros((2, responses.shape[1] + 3 * PERIOD))
        self._client = jack.Client("room", servername=self.server.name, no_start_server=True)
        self._inputs = [self._client.inports.register(name) for name in
                        [*(f"speaker_{n + 1}" for n in range(len(responses))), "cable_in"]]
        self._outputs = [self._client.outports.register(name) for name in ("mic", "cable_out")]
        self._client.set_process_callback(self._process)
        self._client.activate()

    def _process(self, frames):
        *feeds, cable = (port.get_array() for port in self._inputs)
        self.peaks.append([np.abs(feed).max() for feed in feeds])
        if self.late_after and self.peaks[-1][self.late_after - 1]:
            self.late_after, self.converters = None, self.converters + 100
        ahead = self._ahead[:, self.converters:]
        for channel in np.flatnonzero(self.peaks[-1]):
            feed = feeds[channel].astype(float)
            feed = np.tanh(40 * feed) / 40 if channel + 1 == self.overdriven else feed
            sound = fftconvolve(feed, self.responses[channel])
            ahead[0, :len(sound)] += sound
        ahead[1, :frames] += cable * self.cable_works
        heard = self._ahead[0, :frames] + self.offset + self._random.normal(0, self.noise, frames)
        self._outputs[0].get_array()[:] = np.clip(heard, -self.ceiling, self.ceiling)
        self._outputs[1].get_array()[:] = self._ahead[1, :frames]
        self._ahead = np.pad(self._ahead[:, frames:], ((0, 0), (0, frames)))

    def arguments(self, *more, layout=None):
        layout = write_json(self.folder / "layout.json", layout or ring_layout(len(self.responses)))
        return ["measure", "--layout", layout, "--input", "room:mic", "--outputs", "^room:speaker",
                "--out", self.folder / "out.wav", *more]

    def measure(self, *more, status=0, layout=None):
        return wfs(*self.arguments(*more, layout=layout), status=status,
                   env=self.server.environment).stderr

    def start(self, *more):
        """As a script's background job, which is told to ignore Ctrl-C."""
        command = ["sh", "-c", 'trap "" INT; exec "$@"', "sh", WFS, *map(str, self.arguments(*more))]
        return subprocess.Popen(command, text=True,
                                stderr=subprocess.PIPE, env=self.server.environment)

    def saved(self):
        return soundfile.read(self.folder / "out.wav")[0].T

    def errors_db(self):
        saved = self.saved()
        frames = min(saved.shape[1], self.responses.shape[1])
        wanted = self.responses[:, :frames]
        return decibels(((saved[:, :frames] - wanted) ** 2).sum(1) / (wanted ** 2).sum(1))

    def leave(self):
        self._client.close()


@pytest.fixture
def room(tmp_path, truth):
    room = LiveRoom(tmp_path, truth)
    yield room
    room.leave()
    room.server.close()


def test_it_recovers_the_responses_through_noise_and_latency_after_a_quiet_start(room):
    report = room.measure(*LOOPBACK)
    print(f"\nmeasure: error {room.errors_db().max():.1f} dB, with noise at "
          f"{decibels(room.noise ** 2):.0f} dBFS")
    assert room.saved().shape == (COUNT, RATE // 2)
    assert room.errors_db().max() < -40
    assert f"Latency {PERIOD + CONVERTERS}.00 frames" in report
    assert "Channel 4 (4 of 4" in report and not re.search(r": channels? \d", report)

    peaks = np.array(room.peaks)
    sounding = np.flatnonzero(peaks.any(1))
    assert peaks[sounding[:RATE // 2 // PERIOD]].max() <= 10 ** (-50 / 20) * 1.001
    assert peaks.max() == pytest.approx(0.1, rel=1e-3)
    assert np.count_nonzero(peaks, 1).max() == 1


def test_a_latency_that_changes_is_measured_again(room):
    room.late_after = 3
    room.noise = 1e-6
    assert "Channel 3: JACK may have lost samples" in room.measure(*LOOPBACK, "--sweep", 0.2)
    assert room.errors_db().max() < -40


def test_without_a_loopback_it_takes_jacks_latency_and_says_so(room):
    room.converters, room.noise = 0, 1e-6
    assert "--loopback measures it" in room.measure("--sweep", 0.2)
    assert room.errors_db().max() < -40


def test_it_names_dead_noisy_and_distorting_channels_and_spares_those_turned_down(room):
    room.responses *= np.array([0, 1, 0.01, 1])[:, None]
    room.overdriven = 4
    layout = {"reference": [0, 0, EARS], "speakers": [
        {"position": place.tolist(), "gain_db": gain} for place, gain in zip(ring(4), [0, -6, 0, 0])]}
    report = room.measure(*LOOPBACK, *QUICK, layout=layout)
    assert "Not heard: channel 1." in report
    assert "Too much noise: channel 3." in report
    assert "Distortion or clipping: channel 4." in report
    assert np.array(room.peaks)[:, 1].max() == pytest.approx(0.05, rel=0.01)
    with np.errstate(divide="ignore"):
        assert room.errors_db()[1] < -25


@pytest.mark.parametrize("ceiling", [1, 0.3])
def test_a_channel_that_clips_the_microphone_is_taken_again_more_quietly(room, ceiling):
    room.responses[2:] *= np.array([[40], [4000]])
    room.noise, room.ceiling = 1e-6, ceiling
    report = room.measure(*LOOPBACK, "--sweep", 0.2, "--length", 0.25)
    assert "Channel 3: the microphone clipped" in report
    assert "Clipping at the microphone: channel 4." in report
    assert room.errors_db()[:3].max() < -40


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_a_silent_microphone_is_named_and_nothing_is_written(room, noise):
    room.responses *= 0
    room.noise, room.offset = noise, 0
    assert "the microphone is silent" in room.measure(*QUICK, status=1)
    assert not (room.folder / "out.wav").exists()


def test_a_loopback_without_its_cable_is_named_before_any_loudspeaker_plays(room):
    room.cable_works = False
    assert "nothing comes back on the loopback" in room.measure(*LOOPBACK, *QUICK, status=1)
    assert not np.any(room.peaks)


def test_ctrl_c_stops_the_sweep_and_the_rest_can_be_added(room):
    room.noise = 1e-6
    process = room.start(*LOOPBACK)
    wait_for(lambda: room.peaks[-1][2] > 0 if room.peaks else False, "channel 3")
    process.send_signal(signal.SIGINT)
    sent = len(room.peaks)
    report = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == -signal.SIGINT
    assert np.count_nonzero(np.any(room.peaks[sent:], 1)) < 20  # a whole sweep has 38 periods
    assert "add --channels 3-4" in report
    assert room.errors_db()[:2].max() < -40 and not room.saved()[2:].any()

    assert "cannot add to it" in room.measure("--channels", "3-4", *QUICK, status=2)
    room.measure(*LOOPBACK, "--channels", "3-4", "--sweep", 0.2)
    assert room.errors_db().max() < -40


def test_it_keeps_what_it_has_when_jack_stops(room):
    process = room.start(*QUICK, "--sweep", 0.6)
    wait_for(lambda: room.peaks[-1][1] > 0 if room.peaks else False, "channel 2")
    room.server.stop()
    assert "the JACK server has stopped" in process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 1 and room.saved()[0].any()


def test_bad_arguments_are_refused_before_any_sound(room):
    for more, message in [
            (["--level", -5], "from -80 to -6"),
            (["--input", "room:nothing"], 'no port "room:nothing"'),
            (["--input", "room:speaker_1"], "not an audio port to record from"),
            (["--outputs", "speaker_[12]"], "channel 3 has no playback port"),
            (["--outputs", "("], "not a regular expression"),
            (["--loopback", "room:cable_in"], "both ends"),
            (["--loopback", "room:speaker_2,room:cable_out"], "feeds the loudspeaker on channel 2"),
            (["--loopback", "room:cable_in,room:mic"], "the microphone's port"),
            (["--channels", "4-5"], "ends at channel 4"),
            (["--out", room.folder / "layout.json"], "this is an input"),
            (["--out", room.folder / "none" / "out.wav"], "cannot write")]:
        assert message in room.measure(*more, status=2)
    assert not np.any(room.peaks)
