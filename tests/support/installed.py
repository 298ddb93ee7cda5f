"""The installed service on a machine, as its operator and a listener meet it."""

import json
import re
import shutil
import time

import numpy as np
import soundfile

from support import field
from support.jack_server import wait_for
from support.machine import USER
from support.manual import Reader
from support.tape import HELPERS

RATE = 48000
AS_CLIENT = "export JACK_PROMISCUOUS_SERVER=audio JACK_NO_START_SERVER=1\n"
# The layout that the package ships: a ring of 56, from the front to the left.
ANGLES = 2 * np.pi * np.arange(56) / 56
RING = 1.5 * np.c_[-np.sin(ANGLES), np.cos(ANGLES)]
FREQUENCIES = np.arange(400, 901, 50)


def chord(seconds):
    """It repeats every 20 ms, so that any piece of it is as good as another."""
    times = np.arange(int(seconds * RATE)) / RATE
    return sum(0.02 * np.sin(2 * np.pi * hz * times + hz * hz) for hz in FREQUENCIES)


def direction_error(feeds, speakers, place):
    """Degrees by which the chord's wave misses its direction, as a mean over seats in the middle."""
    seats = field.disc(-0.2 * np.array(place) / np.hypot(*place), 0.3, 20)
    window = RATE // 10
    pieces = [feeds[:, start:start + window] * np.hanning(window)
              for start in range(0, feeds.shape[1] - window + 1, window)]
    pieces = [piece for piece in pieces if piece.any()]
    assert pieces, "silence"
    errors = [field.degrees_between(
        field.travel(field.spectra(piece, FREQUENCIES), FREQUENCIES, speakers, seats),
        seats - field.xyz(place)).mean() for piece in pieces]
    # The service's JACK does not wait for a late client, so a busy machine spoils some pieces.
    return np.median(errors)


class Installed:
    def __init__(self, machine):
        self.machine = machine
        self.install = Reader(machine, "install.md", self.hear)
        self.cluster = Reader(machine, "cluster.md", self.hear)
        shutil.copy(HELPERS / "tape", machine.shared)
        chord(60).astype(np.float32).tofile(machine.shared / "chord")

    def ctl(self, words):
        return self.machine.run(f"wfs ctl {words}")

    def status(self):
        status, output = self.machine.attempt("wfs ctl /wfs/status")
        return json.loads(output[output.index("{"):output.rindex("}") + 1]) if status == 0 else {}

    def wait_status(self, condition):
        seen = []

        def met():
            time.sleep(0.1)
            seen[:] = [self.status()]
            return seen[0] and condition(seen[0]) and seen[0]
        try:
            return wait_for(met, "the service's status", self.machine.PATIENCE)
        except AssertionError as timeout:
            raise AssertionError(f"the last status was {seen}") from timeout

    def wait_playing(self, outputs=None):
        return self.wait_status(lambda status: status["state"] == "running" and
                                status["jack"]["connected_outputs"] ==
                                (outputs or status["engine"]["channels"]))

    def wait_error(self, text):
        return self.wait_status(lambda status: text in status["last_error"])

    def pid(self, unit="wfsd"):
        return int(self.machine.run(f"systemctl show --property=MainPID --value {unit}"))

    def edit(self, path, pattern, replacement):
        """As the operator would, in an editor."""
        text, count = re.subn(pattern, replacement, self.machine.run(f"cat {path}"))
        assert count, f"{path} has no {pattern}"
        self.machine.write(path, text)

    def use_dummy(self, outputs=56):
        """In place of an interface, as the comment in jack.env says. The period suits a machine
        that is busy and gives no real-time priority."""
        self.edit("/etc/wfsd/jack.env", r'(?m)^(JACK_OPTIONS=.*?) -d .*"$',
                  rf'\1 -d dummy --playback {outputs} --period 512"')

    def record(self, seconds=0.5, play=False):
        """The feeds at the service's ports. A member of `audio` records them, and plays the chord
        into the first source, as a DAW would."""
        engine = self.wait_playing()["engine"]
        first, count, frames = engine["first_channel"], engine["channels"], int(seconds * RATE)
        self.machine.run(AS_CLIENT + f"""
            mkdir -p /tmp/tape; cd /tmp/tape; : >cues; : >record
            head -c {4 * frames} /mnt/chord >play; truncate -s {8 + 4 * frames * count} record
            for _ in $(seq 600); do
                [ $(od -An -N8 -td8 record) -lt {frames} ] || break
                sleep 0.1
                echo
            done | /mnt/tape daw . {frames} 0 0 {"wfsd:in_1" if play else "-"} \\
                $(seq -f wfsd:out_%g {first} {first + count - 1})""", USER)
        self.machine.run("cp /tmp/tape/record /mnt/record")
        samples = np.fromfile(self.machine.shared / "record", np.float32, offset=8)
        return samples.reshape(frames, count).T.astype(float)

    def hear(self):
        wait_for(lambda: np.abs(self.record(0.3)).max() > 1e-4, "sound", self.machine.PATIENCE)

    def check_wavefront(self, place):
        self.ctl(f"/wfs/source/1/position {place[0]} {place[1]}")
        self.check_direction(place, RING, play=True)

    def check_direction(self, place, speakers, play=False):
        error = direction_error(self.record(1.3, play)[:, RATE // 2:], speakers, place)
        print(f"a source at {place}: the wave's direction is {error:.2f} degrees off")
        assert error < 3

    def give_sound(self, name):
        """A file of the chord in the user's home."""
        soundfile.write(self.machine.shared / name, chord(10), RATE)
        self.machine.run(f"cp /mnt/{name} .", USER)

    def start_peer(self, address, jackd, config, then=""):
        """Another machine of the cluster, on a cable: a network namespace with its own JACK server
        and wfsd. `address` is the last part of its address, and ours is the other of 1 and 2."""
        self.machine.write("/tmp/peer.json", json.dumps({**config, "layout": "/etc/wfsd/layout.json"}))
        self.machine.run(f"""
            ip netns add peer
            ip link add cable mtu 9000 type veth peer name cable mtu 9000 netns peer
            ip address add 192.168.77.{3 - address}/24 dev cable
            ip -n peer address add 192.168.77.{address}/24 dev cable
            ip link set cable up; ip -n peer link set cable up; ip -n peer link set lo up
            peer() {{
                systemd-run --quiet --collect --unit="$1" -p NetworkNamespacePath=/run/netns/peer \\
                    -p TimeoutStopSec=1 -E JACK_DEFAULT_SERVER=peer -E JACK_NO_START_SERVER=1 \\
                    -E JACK_NO_AUDIO_RESERVATION=1 "${{@:2}}"
            }}
            peer peer-jack jackd --name peer --realtime-priority 80 {jackd}
            peer peer-wfsd wfsd --config /tmp/peer.json
            {then}""")

    def peer_ctl(self, words):
        return f"ip netns exec peer wfs ctl {words}"

    def stop_peer(self):
        self.machine.run("systemctl stop peer-wfsd peer-jack; ip link del cable; ip netns del peer")

    def start_leading_peer(self, period, channels, sources):
        """Its first source plays the chord for ever."""
        soundfile.write(self.machine.shared / "chord.wav", chord(1), RATE, subtype="FLOAT")
        self.machine.run("cp /mnt/chord.wav /tmp")
        self.machine.write("/tmp/scene.json", json.dumps(
            {"sources": [{"id": 1, "file": "chord.wav", "loop": True}]}))
        self.start_peer(1, f"-d dummy --period {period}",
                        {"channels": channels, "sources": sources, "scene": "scene.json",
                         "cluster": {"role": "leader"}, "jack": {"inputs": [], "outputs": []}},
                        "peer peer-manager --wait sh -c "
                        "'jack_wait --wait; jack_load netmanager -i \"-a 127.0.0.1\"'")
