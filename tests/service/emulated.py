"""The package under Debian's kernel, with sound in and out through ALSA. scripts/test-service runs
this; it takes too long for every change.

The interface is snd-aloop. What is played on its device 0 is recorded on device 1, and the other
way round. It has 32 channels at most, so ALSA joins several of its subdevices for the follower.
"""

import json

import numpy as np
import pytest

from support.installed import FREQUENCIES, RATE, Installed, chord, direction_error
from support.machine import Emulated

JACK_ENV = "/etc/wfsd/jack.env"
DRIVER = "/sys/bus/platform/drivers/snd_aloop"
CHANNELS = 32
ANGLES = 2 * np.pi * np.arange(CHANNELS) / CHANNELS
RADIUS = 0.9
RING = RADIUS * np.c_[-np.sin(ANGLES), np.cos(ANGLES)]
FOLLOWER_CHANNELS = 128
# snd-aloop moves in steps of 4 ms, so two periods of 256 frames run dry.
PERIODS = 4
# Opening 128 channels can make the one processor miss a cycle. Seconds for the follower to rejoin:
SETTLING = 1


@pytest.fixture(scope="module")
def service(tmp_path_factory, package):
    machine = Emulated(tmp_path_factory.mktemp("qemu"), package)
    try:
        machine.boot()
        yield Installed(machine)
    finally:
        machine.close()


def listen(service, seconds, device="hw:Loopback,1", channels=CHANNELS, kind="FLOAT_LE", before="",
           during=""):
    """What comes out of the interface. `kind` must be the format in which it is played."""
    service.machine.run(f"""
        {before}
        chrt 60 arecord -q --mmap -D {device} -f {kind} -r {RATE} -c {channels} -t raw \\
            --period-size=1024 --buffer-size=8192 -s {int(seconds * RATE)} /dev/shm/heard &
        {during}
        wait
        mv /dev/shm/heard /mnt/heard""")
    sample, full_scale = (np.float32, 1) if kind == "FLOAT_LE" else (np.int32, 2**31)
    heard = np.fromfile(service.machine.shared / "heard", sample)
    return heard.reshape(-1, channels).T.astype(float) / full_scale


def check_wavefront(service, place):
    """The chord goes into the interface's first input."""
    inputs = np.zeros((2 * RATE, CHANNELS), np.float32)
    inputs[:, 0] = chord(2)
    inputs.tofile(service.machine.shared / "inputs")
    feeds = listen(service, 1, before=f"""
        cp /mnt/inputs /dev/shm
        chrt 60 aplay -q -D hw:Loopback,1 -f FLOAT_LE -r {RATE} -c {CHANNELS} -t raw /dev/shm/inputs &
        sleep 0.5""")
    error = direction_error(feeds, RING, place)
    print(f"a source at {place}: the wave's direction is {error:.2f} degrees off")
    assert error < 3


def impurity_db(feed):
    """The energy away from the chord's notes. A frame that is lost or repeated raises it."""
    power = np.abs(np.fft.rfft(feed * np.kaiser(len(feed), 14))) ** 2
    hertz = np.fft.rfftfreq(len(feed), 1 / RATE)
    away = np.abs(hertz[:, None] - FREQUENCIES).min(axis=1) > 15
    return 10 * np.log10(power[away].sum() / power.sum())


def test_sound_goes_in_and_out_through_alsa(service):
    service.install.follow("1. Install")
    assert "[Loopback" in service.machine.run("cat /proc/asound/cards")
    service.edit(JACK_ENV, "hw:0", "hw:Loopback")
    service.edit(JACK_ENV, "--nperiods 2", f"--nperiods {PERIODS}")
    service.machine.write("/etc/wfsd/layout.json", json.dumps(
        {"speakers": [{"ring": {"radius": RADIUS, "count": CHANNELS}}]}))
    service.install.follow("3. Describe the loudspeakers")
    service.install.take(next(step for step in service.install.steps if step.heading == "4. Start"))
    service.wait_playing(CHANNELS)
    journal = service.machine.run("journalctl -u 'wfsd*'")
    assert "not locked" not in journal and "real-time" not in journal
    service.install.follow("6. Place a source")
    check_wavefront(service, (0, 4))
    service.ctl("/wfs/source/1/position -3 -2")
    check_wavefront(service, (-3, -2))


def test_sound_returns_with_a_lost_interface(service):
    machine, pid = service.machine, service.pid()
    machine.run(f"echo snd_aloop.0 >{DRIVER}/unbind")
    assert service.wait_error("the interface hw:Loopback is not there")["state"] == "waiting"
    machine.run("sleep 16")  # longer than the watchdog of wfsd waits
    began, ended = map(float, machine.run(f"""
        cut -d' ' -f1 /proc/uptime
        echo snd_aloop.0 >{DRIVER}/bind
        for _ in $(seq 100); do
            if wfs ctl /wfs/status | grep -q '"connected_outputs": *{CHANNELS}'; then break; fi
            sleep 0.3
        done
        cut -d' ' -f1 /proc/uptime""").split())
    print(f"playing {ended - began:.1f} s after the interface came back")
    assert ended - began < 15
    check_wavefront(service, (-3, -2))
    assert service.pid() == pid and service.status()["last_error"] == ""


def test_the_first_interface_may_come_after_the_start(service):
    """Until a machine has met one, its kernel has not loaded ALSA at all."""
    machine = service.machine
    machine.run("systemctl stop wfsd wfsd-jack; rmmod $(grep -o '^snd[^ ]*' /proc/modules)")
    assert "alsa" not in machine.run("cat /proc/devices")
    machine.run("systemctl start wfsd")
    service.wait_error("the interface hw:Loopback is not there")
    machine.run("modprobe snd-aloop")
    service.wait_playing(CHANNELS)


def test_the_show_returns_after_a_power_cut(service):
    # The package and the edits are long on the disk by the time of a show. The move is not.
    service.machine.run("sync; wfs ctl /wfs/source/1/position 2.5 0.5; sleep 2")
    service.machine.cut_power()
    service.machine.boot()
    service.wait_playing(CHANNELS)
    print(f"playing {service.machine.clock():.0f} s after the kernel's start")
    check_wavefront(service, (2.5, 0.5))


def joined(name, device):
    """An ALSA device of FOLLOWER_CHANNELS channels."""
    parts = [f'slaves.s{part} {{ pcm "hw:Loopback,{device},{part}", channels {CHANNELS} }}'
             for part in range(FOLLOWER_CHANNELS // CHANNELS)]
    bindings = [f"bindings.{n} {{ slave s{n // CHANNELS}, channel {n % CHANNELS} }}"
                for n in range(FOLLOWER_CHANNELS)]
    return "\n".join([f"pcm.{name} {{ type multi", *parts, *bindings, "}\n"])


def listen_to_follower(service, seconds, **commands):
    return listen(service, seconds, "far_side", FOLLOWER_CHANNELS, "S32_LE", **commands)


def levels_at_ports(service):
    """A recorder that makes JACK late has the follower fade out and join again."""
    for _ in range(4):
        joins = service.status()["cluster"]["joins"]
        levels = service.record(0.2).std(axis=1)
        if service.status()["cluster"]["joins"] == joins:
            return levels
        print("the recorder disturbed the follower")
        service.machine.run("sleep 1")
    pytest.fail("no recording without a break")


def test_a_follower_plays_128_channels(service):
    """They are the first 128 of the 160, and a source in each corner reaches them all."""
    machine = service.machine
    machine.run("systemctl stop wfsd wfsd-jack")
    machine.write("/etc/asound.conf", joined("wide", 0) + joined("far_side", 1))
    service.cluster.follow("Setting up", "Each follower")
    service.edit("/etc/wfsd/wfsd.json", '"81-160"', f'"1-{FOLLOWER_CHANNELS}"')
    service.edit("/etc/wfsd/wfsd.json", '"sources": 32', '"sources": 2')
    service.edit(JACK_ENV, "-d hw:0 -r 48000 -p 256 -c 80",
                 f"-d wide -r 48000 -p 256 -n {PERIODS} -c {FOLLOWER_CHANNELS}")
    machine.never_idle()
    service.start_leading_peer(256, "129-160", 2)
    service.cluster.follow("Starting a follower")
    service.wait_playing(FOLLOWER_CHANNELS)
    reached = np.zeros(FOLLOWER_CHANNELS, bool)
    for corner in "20 20", "-20 -20":
        machine.run(service.peer_ctl(f"/wfs/source/1/position {corner}") + "; sleep 2")
        on_card = listen_to_follower(service, SETTLING + 3)[:, SETTLING * RATE:]
        levels = on_card.std(axis=1)
        impurity = impurity_db(on_card[levels.argmax()])
        print(f"{(levels > 0).sum()} channels sound; {impurity:.0f} dB lies off the chord")
        assert levels == pytest.approx(levels_at_ports(service), rel=0.02, abs=1e-6)
        assert impurity < -60
        reached |= levels > 0
    assert reached.all()
    assert "ran out of frames" not in machine.run("journalctl -u wfsd-follower")


def test_a_follower_falls_silent_when_its_link_is_pulled(service):
    """The moment is found by ALSA's own count of the frames that have been recorded."""
    feeds = listen_to_follower(service, 4, during=f"""
        sleep {SETTLING}
        grep hw_ptr /proc/asound/Loopback/pcm1c/sub0/status >/tmp/pulled
        ip link set cable down""")
    pulled = int(service.machine.run("cat /tmp/pulled").split()[-1])
    last = np.flatnonzero(feeds.any(axis=0))[-1]
    print(f"silent {1000 * (last - pulled) / RATE:.0f} ms after the link was pulled")
    assert 0 < last - pulled < RATE / 10
    assert np.abs(feeds[:, last - 20:]).max() < 0.05 * np.abs(feeds).max(), "it fades"
    service.machine.run("ip link set cable up")
    service.wait_status(lambda status: status["cluster"]["state"] == "following")
    assert listen_to_follower(service, SETTLING, before="sleep 2").any()


def test_a_follower_returns_with_its_interface(service):
    service.machine.run(f"echo snd_aloop.0 >{DRIVER}/unbind")
    service.wait_error("the interface wide is not there")
    service.machine.run(f"echo snd_aloop.0 >{DRIVER}/bind")
    service.wait_playing(FOLLOWER_CHANNELS)
    assert listen_to_follower(service, SETTLING, before="sleep 1").any()
