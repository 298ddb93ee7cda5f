"""A leader and its followers on real JACK servers, joined by NetJack2."""

import numpy as np
import pytest
import soundfile

from support.jack_server import wait_for
from support.netjack import PERIOD, ROUND_TRIP, Cluster, wait_link
from support.programs import write_json
from support.render import RATE
from support.tape import Tape
from support.venue import hear, ring

LINK_DELAY = 128
NOISE = np.random.default_rng(1).uniform(-0.1, 0.1, 40 * RATE)


@pytest.fixture
def cluster(tmp_path):
    write_json(tmp_path / "layout.json", ring(24))
    machines = Cluster(tmp_path)
    yield machines
    machines.close()


def outs(daemon, first, last):
    return [daemon.port(f"out_{channel}") for channel in range(first, last + 1)]


def record(daemon, ports, seconds):
    frames = int(seconds * RATE)
    daemon.tapes.append(Tape(daemon.server, daemon.folder, frames, ports, daemon.port("in_1"),
                             NOISE[:frames]))
    return daemon.tapes[-1]


def test_three_machines_make_the_samples_of_one(cluster):
    soundfile.write(cluster.folder / "noise.wav", NOISE, RATE, subtype="FLOAT")
    circle = {"circle": {"radius": 2.5, "period": 2}}
    write_json(cluster.folder / "scene.json",
               {"transport": True, "sources": [{"id": 1, "file": "noise.wav", "path": circle}],
                "room": {"size": [9, 12, 5], "order": 1, "t60": 0.3}})
    leader = cluster.leader(channels="1-8", scene="scene.json")
    left, left_ports = cluster.follower("left", leader, 9, 16)
    right, right_ports = cluster.follower("right", leader, 17, 24)
    alone = cluster.daemon("leader", "alone", scene="scene.json",
                           jack={"inputs": [], "outputs": []})
    wait_link(left, "following")
    wait_link(right, "following")

    ports = outs(leader, 1, 8) + left_ports + right_ports + outs(alone, 1, 24)
    tape = Tape(leader.server, cluster.folder, 30 * RATE, ports)
    leader.tapes.append(tape)
    leader.server.run("jack_transport", input="play\nquit\n")
    hear(alone, np.any)
    tape.wait(2 * RATE)
    feeds = tape.stop()

    delay = ROUND_TRIP * PERIOD + LINK_DELAY
    joined, wanted = feeds[:24, delay:], feeds[24:, :-delay]
    loudest = wanted[:, -2 * RATE:].reshape(24, 40, -1).std(axis=2).argmax(axis=0)
    assert set(loudest // 8) == {0, 1, 2}, "the source crosses every seam"
    assert np.array_equal(joined, wanted)
    latency = alone.status()["engine"]["latency_frames"]
    assert leader.status()["engine"]["latency_frames"] == latency + delay


def frames_until_exact(feeds, start):
    """For a recording of eight channels from the leader, and then the same from a follower."""
    assert feeds[:8, -RATE // 4:].any()
    wrong = np.flatnonzero((feeds[:8] != feeds[8:]).any(axis=0))
    return wrong[-1] + 1 - start


def test_a_follower_that_is_killed_comes_back(cluster):
    """The leader renders every channel here, to show what the follower should."""
    leader = cluster.leader()
    follower, ports = cluster.follower("back", leader, 9, 16)
    leader.set("/wfs/source/1/position", -2.0, -3.0)
    wait_link(follower, "following")
    tape = record(leader, outs(leader, 9, 16) + ports, 40)
    tape.wait(RATE // 2)

    follower.kill()
    leader.set("/wfs/source/1/move", 2.0, -3.0, 0.0, 30.0)
    leader.set("/wfs/speaker/12/gain_db", -6.0)
    leader.set("/wfs/master/gain_db", -3.0)
    follower.start()
    started = tape.frames
    tape.wait(3 * RATE // 2)
    feeds = tape.stop()
    frames = frames_until_exact(feeds, started)
    print(f"exact {frames / RATE:.2f} s after its start")
    assert 0 < frames < RATE
    first = started + np.flatnonzero(feeds[8:, started:].any(axis=0))[0]
    assert np.abs(feeds[8:, first:first + 240]).max() < 0.05 * np.abs(feeds[8:]).max()

    # Now its whole machine goes, and NetJack2 has to find it again.
    follower.kill()
    follower.server.kill()
    wait_for(lambda: ports[0] not in leader.server.connections(), "NetJack2 to let go")
    follower, ports = cluster.follower("back", leader, 9, 16)
    wait_link(follower, "following")
    feeds = record(leader, outs(leader, 9, 16) + ports, 1.5).finish()
    assert feeds[:, -RATE // 2:].any(axis=1).sum() >= 8
    assert np.array_equal(feeds[:8, -RATE // 2:], feeds[8:, -RATE // 2:])
