"""What a follower does and says when things go wrong. One JACK server carries the link here."""

import json
import signal
import subprocess

import jsonschema
import numpy as np
import pytest

from support.live import live, unsanitized  # noqa: F401
from support.netjack import wait_link
from support.programs import LAYOUTS, ROOT, WFSD, wfs, write_json
from support.render import RATE, tone
from support.tape import HELPERS, Tape
from support.venue import Venue, ring, wait_reloaded


class Pair:
    """Both render all channels."""

    def __init__(self, live, **options):  # noqa: F811
        self.venue = Venue(live)
        self.venue.config(cluster={"role": "leader"}, jack={"inputs": [], "outputs": []})
        self.leader = self.venue.start(**options)
        self.follower = live.daemon("--config", self.configure(), **options)

    def configure(self, **keys):
        return write_json(self.venue.folder / "follower.json",
                          {"layout": "layout.json", "sources": 4, "cluster": {"role": "follower"},
                           "jack": {"link": f"{self.leader.name}:send_", "outputs": []}, **keys})

    def reload(self, daemon):
        count = daemon.status()["reloads"]
        daemon.process.send_signal(signal.SIGHUP)
        wait_reloaded(daemon, count + 1)

    def tape(self, seconds):
        """Channel 1 of the leader, and of the follower."""
        sound = tone(300, seconds, 0.1)
        ports = [self.leader.port("out_1"), self.follower.port("out_1")]
        self.leader.tapes.append(Tape(self.leader.server, self.venue.folder, len(sound), ports,
                                      self.leader.port("in_1"), sound))
        return self.leader.tapes[-1]


def is_smooth(feed):
    return np.abs(np.diff(feed)).max() < 1.2 * 2 * np.pi * 300 / RATE * np.abs(feed).max()


def test_a_follower_reloads_unheard_and_fades_when_it_loses_its_leader(live):  # noqa: F811
    pair = Pair(live)
    wait_link(pair.follower, "following")
    tape = pair.tape(60)
    tape.wait(RATE // 2)
    pair.reload(pair.follower)
    whole = tape.wait(RATE // 10)
    live.server.run("jack_disconnect", pair.leader.port("send_1"), pair.follower.port("receive_1"))
    wait_link(pair.follower, "waiting")
    tape.wait(RATE // 4)
    led, followed = tape.stop()[:, RATE // 4:]
    whole -= RATE // 4
    assert np.abs(led).max() > 0.01 and np.abs(led - followed)[:whole].max() < 1e-6
    assert is_smooth(followed) and not followed[-RATE // 10:].any()

    pair.leader.stop()
    pair.leader.start()
    assert wait_link(pair.follower, "following")["cluster"]["joins"] == 2


def test_a_follower_that_differs_is_silent_and_says_how(live):  # noqa: F811
    pair = Pair(live)
    write_json(live.folder / "other.json", ring(radius=1.501))
    for keys, state, words in [({"layout": "other.json"}, "other_layout", "another layout"),
                               ({"sources": 30}, "other_sources", 'set "sources" to 4')]:
        pair.configure(**keys)
        pair.reload(pair.follower)
        wait_link(pair.follower, state)
        pair.follower.wait_log(words)
        led, followed = pair.tape(0.2).finish()
        assert led.any() and not followed.any()

    write_json(live.folder / "other.json", ring(name="Only its name differs"))
    pair.configure(layout="other.json", kernel="scalar")
    pair.reload(pair.follower)
    wait_link(pair.follower, "following")
    if pair.leader.status()["engine"]["kernel"] != "scalar":
        pair.follower.wait_log('set the same "kernel"')

    pair.follower.set("/wfs/master/mute", 1)
    led, followed = pair.tape(0.4).finish()[:, -RATE // 10:]
    assert led.any() and not followed.any()


def test_neither_role_allocates_locks_or_touches_a_file(live, unsanitized):  # noqa: F811
    counts = np.memmap(live.folder / "counts", np.uint64, "w+", shape=4)
    pair = Pair(live, environment={"LD_PRELOAD": str(HELPERS / "libguard.so"),
                                   "GUARD_COUNTS": str(live.folder / "counts")})
    pair.configure(monitor=True)
    pair.reload(pair.follower)
    tape = pair.tape(60)
    pair.leader.set("/wfs/speaker/*/gain_db", -3)
    pair.leader.set("/wfs/source/1/move", 1, 3, 0, 1)
    pair.reload(pair.leader)
    wait_link(pair.follower, "following")
    tape.wait(RATE // 4)
    assert tape.stop()[1, -1000:].any()
    assert counts[0] > 100 and counts[1:].tolist() == [0, 0, 0]


@pytest.mark.parametrize("cluster, words", [
    ({"role": "follower"}, "give it no scene or state"),
    ({"role": "folower"}, "cluster.role"),
    ({"delay_frames": 64}, "cluster.role"),
    ({"role": "leader", "delay_frames": -1}, "cluster.delay_frames"),
])
def test_a_bad_config_is_refused(live, cluster, words):  # noqa: F811
    done = subprocess.run([WFSD, "--config", Venue(live).config(cluster=cluster)], text=True,
                          capture_output=True, timeout=30, env=live.server.environment)
    assert done.returncode == 2 and words in done.stderr


@pytest.mark.parametrize("role", ["leader", "follower"])
def test_the_shipped_configs_are_sound(role):
    config = ROOT / "configs" / "cluster" / f"{role}.json"
    wfs("check", "--config", config, "--layout", LAYOUTS / "rectangle160.json")
    jsonschema.validate(json.loads(config.read_text()),
                        json.loads((ROOT / "schemas" / "config.schema.json").read_text()))
