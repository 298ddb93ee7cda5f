"""The headphone preview on wfsd's monitor ports."""

import signal
import subprocess

import numpy as np

from support.live import live  # noqa: F401
from support.programs import WFS, WFSD
from support.render import RATE, render, tone
from support.tape import Tape
from support.venue import Venue, ring, wait_reloaded


def listen(daemon, sound):
    ports = [daemon.port("monitor_1"), daemon.port("monitor_2")]
    daemon.tapes.append(Tape(daemon.server, daemon.folder, len(sound), ports, daemon.port("in_1"),
                             sound))
    return daemon.tapes[-1]


def reload(venue, daemon, count, **config):
    venue.config(**config)
    daemon.process.send_signal(signal.SIGHUP)
    wait_reloaded(daemon, count)


def test_it_is_what_wfs_render_writes(live, tmp_path):  # noqa: F811
    venue = Venue(live)
    venue.scene({"id": 1, "position": [-2, 2]}, distance={"rolloff": 1, "near": 0.5})
    venue.config(monitor={"seat": [0.3, 0.2], "azimuth": -20},
                 jack={"outputs": [], "monitor": "playback_"})
    daemon = venue.start()
    assert live.server.connections()[daemon.port("monitor_2")] == ["system:playback_2"]
    sound = np.r_[np.zeros(RATE // 10), tone(700, 0.3)]
    heard = listen(daemon, sound).finish()

    (tmp_path / "offline").mkdir()
    wanted = render(tmp_path / "offline", ring(), {"position": [-2, 2]}, sound, "--binaural",
                    "--seat", "0.3,0.2", "--azimuth", -20)[:, :len(sound)]
    assert np.abs(wanted).max() > 1e-3
    assert np.abs(heard - wanted).max() < 1e-6


def test_reloads_add_it_turn_the_head_smoothly_and_take_it_away(live):  # noqa: F811
    venue = Venue(live)
    daemon = venue.start()
    assert daemon.port("monitor_1") not in live.server.connections()
    reload(venue, daemon, 1, monitor={"azimuth": 90})

    tape = listen(daemon, tone(500, 60))
    tape.wait(RATE // 2)
    reload(venue, daemon, 2, monitor={"azimuth": -90})
    tape.wait(RATE // 4)
    ears = tape.stop()[:, RATE // 4:]
    before, after = ears[:, :4800].std(axis=1), ears[:, -4800:].std(axis=1)
    assert before[1] > 1.3 * before[0] and after[0] > 1.3 * after[1]
    assert np.abs(np.diff(ears, 2)).max() < 1.2 * (2 * np.pi * 500 / RATE) ** 2 * np.abs(ears).max()

    reload(venue, daemon, 3)
    assert daemon.port("monitor_1") not in live.server.connections()


def test_a_bad_hrtf_is_refused_before_jack_is_needed(live):  # noqa: F811
    config = Venue(live).config(monitor={"hrtf": "layout.json"})
    done = subprocess.run([WFSD, "--config", config], capture_output=True, text=True, timeout=30,
                          env=live.server.environment)
    assert done.returncode == 2 and "layout.json: not a SOFA file" in done.stderr


def test_wfs_check_reads_the_monitor_as_wfsd_would(live):  # noqa: F811
    venue = Venue(live)

    def check(**monitor):
        return subprocess.run([WFS, "check", "--config", venue.config(monitor=monitor)],
                              capture_output=True, text=True, timeout=30)
    assert check(seat=[0, 0.5]).returncode == 0
    for monitor, cause in [({"hrtf": "layout.json"}, "not a SOFA file"), ({"seat": [900, 0]}, "seat")]:
        done = check(**monitor)
        assert done.returncode == 2 and cause in done.stderr
