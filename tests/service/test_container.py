"""The package under a real systemd, with the manual's own commands.

The tests are one machine's life, and run in this order. The container has no sound card:
tests/service/emulated.py does the same with ALSA.
"""

import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from support.installed import AS_CLIENT, Installed
from support.jack_server import wait_for
from support.machine import USER, Container
from support.manual import Reader
from support.programs import BUILD, ROOT
from support.tape import HELPERS

pytestmark = pytest.mark.xdist_group("container")
CONFIG = "/etc/wfsd/wfsd.json"
LAYOUT = "/etc/wfsd/layout.json"
JACK_ENV = "/etc/wfsd/jack.env"
JACKD = "$(grep -lx jackd /proc/[0-9]*/comm | cut -d/ -f3)"
KILL_JACKD = f"for pid in {JACKD}; do grep -q peer /proc/$pid/cmdline || kill -9 $pid; done"
# The loudspeakers of the tutorial, in the plane of the listeners' ears.
TUTORIAL_ROOM = np.r_[np.linspace((-2.5, 0.1), (-2.5, 2.3), 12),
                      np.linspace((-2.3, 2.5), (2.3, 2.5), 24),
                      np.linspace((2.5, 2.3), (2.5, 0.1), 12)]


@pytest.fixture(scope="module")
def service(tmp_path_factory, package):
    machine = Container(tmp_path_factory.mktemp("container"), package)
    try:
        machine.boot()
        yield Installed(machine)
    finally:
        machine.close()


def page_status(machine, token, address="127.0.0.1"):
    answer = machine.run(f"""
        exec 5<>/dev/tcp/{address}/4080
        printf 'GET /metrics HTTP/1.0\\r\\nHost: venue:4080\\r\\n' >&5
        printf 'Authorization: Bearer {token}\\r\\n\\r\\n' >&5
        cat <&5""")
    return int(answer.split()[1])


def test_it_installs_without_a_question_or_a_desktop(service):
    """pipewire-jack is there before it."""
    output = service.install.follow("1. Install")
    print(re.search("After this operation.*", output)[0])
    installed = service.machine.run("dpkg-query --show")
    assert "jackd2" in installed and not re.search("qt|mesa", installed)
    assert service.machine.attempt("systemctl is-active wfsd wfsd-jack")[0] != 0


def test_without_its_interface_it_says_so(service):
    service.install.follow("3. Describe the loudspeakers")
    service.install.take(next(step for step in service.install.steps if step.heading == "4. Start"))
    assert service.wait_error("the interface hw:0 is not there")["state"] == "waiting"
    assert "hw:0 is not there" in service.install.follow("When it is silent")
    # The shipped options get as far as the interface.
    output = service.machine.attempt(f". {JACK_ENV}; JACK_NO_AUDIO_RESERVATION=1 jackd $JACK_OPTIONS")[1]
    assert "creating alsa driver ... hw:0|hw:0|256|2|48000" in output


def test_a_bad_option_of_jackd_is_named(service):
    service.use_dummy()
    service.edit(JACK_ENV, "--realtime ", "--real-time ")
    service.wait_error("jackd does not start: unknown option")
    service.edit(JACK_ENV, "--real-time ", "--realtime ")


def test_a_source_that_is_moved_makes_the_right_wavefront(service):
    service.install.follow("4. Start", "Playing from a DAW", "6. Place a source")
    assert service.status()["last_error"] == ""
    for place in (0, 4), (-3, -2), (0.5, 0.6):
        service.check_wavefront(place)


def test_only_the_group_audio_reaches_the_server(service):
    assert service.machine.attempt(AS_CLIENT + "setpriv --reuid=nobody --regid=nogroup "
                                               "--clear-groups jack_lsp")[0] != 0


def test_a_copied_scene_plays_and_can_be_stored_over(service):
    service.install.follow("5. Walk the loudspeakers", "7. Play a scene")
    service.machine.run("cp /usr/share/wfsd/scenes/band.json /var/lib/wfsd/scenes")
    service.ctl("/wfs/source/2/gain_db -7.25")
    for name in "demo", "band":
        service.ctl(f"/wfs/scene/store {name}")
        service.machine.retry(f"cat /var/lib/wfsd/scenes/{name}.json", "-7.25")


@pytest.mark.parametrize("signal, cause", [("STOP", "frozen"), ("KILL", "jackd has died")])
def test_sound_returns_after_jackd_is_lost(service, signal, cause):
    pid, connections = service.pid(), service.status()["jack"]["connections"]
    began = service.machine.clock()
    service.machine.run(f"kill -{signal} {JACKD}")
    service.wait_status(lambda status: status["jack"]["connections"] != connections and
                        status["state"] == "running")
    print(f"running again after {service.machine.clock() - began:.1f} s")
    service.hear()
    assert cause in service.machine.run("journalctl -u wfsd")
    assert service.pid() == pid and service.status()["last_error"] == ""


def test_sound_returns_after_jackd_leaves_a_damaged_database(service):
    connections = service.status()["jack"]["connections"]
    service.machine.run(f"""kill -STOP {JACKD}
        cd /dev/shm/jack_db-$(id -u wfsd) && rm __db.002 && install -o wfsd /dev/null __db.002""")
    service.wait_status(lambda status: status["jack"]["connections"] != connections and
                        status["state"] == "running")
    service.hear()


def test_sound_returns_after_wfsd_is_killed(service):
    pid = service.pid()
    service.machine.run(f"kill -9 {pid}")
    wait_for(lambda: service.pid() not in (0, pid), "a new wfsd", service.machine.PATIENCE)
    service.hear()
    assert "-7.25" in service.ctl("/wfs/source/2/gain_db")


@pytest.mark.parametrize("connection", ["daw:60_bpm wfsd:in_1", "daw:60_bpm system:playback_1"])
def test_sound_returns_after_another_program_hangs(service, connection):
    machine, pid = service.machine, service.pid()
    connections = service.status()["jack"]["connections"]
    machine.run(f"systemd-run --unit=daw --collect --uid={USER} -E JACK_PROMISCUOUS_SERVER=audio "
                "jack_metro --name daw --bpm 60")
    machine.retry(AS_CLIENT + f"jack_connect {connection}")
    machine.run("systemctl kill --signal=STOP daw")
    service.wait_status(lambda status: status["jack"]["connections"] != connections)
    service.hear()
    assert '"daw" has hung' in machine.run("journalctl -u wfsd --lines=30")
    assert service.pid() == pid
    machine.run("systemctl kill --signal=KILL daw")


def test_a_bad_layout_fails_the_reload_and_the_last_good_one_boots(service):
    service.edit(LAYOUT, '"radius"', '"raduis"')
    assert service.machine.attempt("sudo systemctl reload wfsd", USER)[0] != 0
    service.machine.retry("systemctl status --full wfsd", 'did you mean "radius"', USER)

    service.machine.reboot()
    service.hear()
    assert "raduis" in service.wait_playing(56)["last_error"]
    service.machine.retry("systemctl status wfsd", "LAST GOOD FILES")
    assert "raduis" in service.machine.run("journalctl --boot --priority=crit -u wfsd")

    service.edit(LAYOUT, '"raduis"', '"radius"')
    service.install.follow("Changing the files")
    service.wait_status(lambda status: status["last_error"] == "" and not status["last_good_files"])
    service.hear()


def test_it_plays_before_the_machine_has_its_address(service):
    machine, config = service.machine, service.machine.run(f"cat {CONFIG}")
    settings = json.loads(config)
    settings["osc"] = {"listen": [4001, "192.0.2.1:4002"], "allow": ["192.0.2.0/24"]}
    settings["web"] = {"listen": "192.0.2.1:4080", "token": "a-long-token"}
    machine.write(CONFIG, json.dumps(settings))
    assert machine.attempt("systemctl reload wfsd")[0] != 0, "an operator is told at once"
    machine.run("systemctl restart wfsd")
    service.hear()
    assert not service.status()["last_good_files"]
    machine.retry("journalctl -u wfsd --lines=30", "192.0.2.1:4002 does not answer until")
    machine.run("ip address add 192.0.2.1/32 dev lo")
    assert "running" in service.ctl("--osc 192.0.2.1:4002 /wfs/status")
    assert page_status(machine, "a-long-token", "192.0.2.1") == 200
    machine.write(CONFIG, config)
    machine.run("systemctl reload wfsd; ip address del 192.0.2.1/32 dev lo")


def test_a_logout_changes_nothing(service):
    """The user's own JACK server comes first, so its shared objects are the user's."""
    machine = service.machine
    machine.run("systemctl stop wfsd wfsd-jack; rm -rf /dev/shm/jack*; ipcrm --all=sem\n"
                f"systemd-run --unit=login runuser --login {USER} -c "
                "'touch /dev/shm/mine; jackd --no-realtime --name own -d dummy'")
    machine.retry("stat --format=%U /dev/shm/jack-shm-registry", USER)
    machine.run("systemctl start wfsd")
    service.hear()
    pids = service.pid(), service.pid("wfsd-jack")
    machine.run(f"loginctl terminate-user {USER}")
    machine.retry("test ! -e /dev/shm/mine")
    service.hear()
    assert (service.pid(), service.pid("wfsd-jack")) == pids
    machine.run("systemctl restart wfsd")
    service.hear()


def test_it_starts_although_a_users_server_has_its_name(service):
    machine = service.machine
    machine.run("systemctl stop wfsd wfsd-jack\n"
                f"systemd-run --unit=own --collect --uid={USER} -E JACK_PROMISCUOUS_SERVER=audio "
                "jackd --no-realtime -d dummy")
    machine.retry(AS_CLIENT + "jack_lsp", "system:playback_1")
    machine.run("systemctl start wfsd")
    service.wait_playing(56)
    machine.run("systemctl stop own")
    service.hear()


def test_it_runs_where_pipewire_has_replaced_the_library_of_jack(service):
    service.machine.run("cp /usr/share/doc/pipewire/examples/ld.so.conf.d/* /etc/ld.so.conf.d\n"
                        "ldconfig; ldd /usr/bin/wfsd | grep pipewire\n"
                        "systemctl restart wfsd-jack wfsd")
    service.wait_playing(56)
    service.machine.run("rm /etc/ld.so.conf.d/pipewire*; ldconfig")


def test_a_backup_brings_the_show_back_after_a_fresh_start(service):
    service.install.follow("Backing up", "Starting afresh")
    assert "-7.25" not in service.ctl("/wfs/source/2/gain_db")
    service.machine.run(f"rm {LAYOUT} /var/lib/wfsd/scenes/*")
    service.install.follow("Restoring")
    assert "-7.25" in service.ctl("/wfs/source/2/gain_db")
    service.ctl("/wfs/scene/recall demo")
    service.hear()


def test_an_upgrade_keeps_the_files_and_the_sound(service):
    """The files of version 0.1.0 gave jackd its driver as --driver."""
    service.edit(JACK_ENV, " -d dummy", " --driver dummy")
    pid = service.pid()
    install, restart = (step for step in service.install.steps if step.heading == "Upgrading")
    assert "Unpacking wfsd" in service.install.take(install)
    assert service.pid() == pid
    service.install.take(restart)
    service.hear()
    service.edit(JACK_ENV, " --driver dummy --playback 56", " -d dummy --playback 80")


def test_the_leader_finds_a_follower_also_after_jackd_is_lost(service):
    service.cluster.follow("Setting up", "The leader", "Starting the leader")
    assert service.wait_playing(80)["cluster"]["state"] == "leading"
    service.start_peer(2, "-d net -a 192.168.77.1 -n peer -M 9000 -C 67 -P 0 -i 0 -o 0",
                       {"channels": "81-160", "sources": 32, "cluster": {"role": "follower"}})
    following = service.peer_ctl("/wfs/status") + " | grep -q '\"state\": *\"following\"'"
    service.machine.retry(following)
    service.machine.run(KILL_JACKD)
    service.machine.retry(f"if {following}; then false; fi")
    service.machine.retry(following)
    service.stop_peer()
    service.machine.run("systemctl disable --now wfsd-leader")


def test_a_follower_plays_on_its_interface(service):
    """ALSA's hw:0 is tests/helpers/card.c here, with more outputs than the follower uses."""
    machine = service.machine
    shutil.copy(HELPERS / "libcard.so", machine.root / "usr/lib")
    machine.write("/etc/asound.conf", """
        pcm_type.card { lib "/usr/lib/libcard.so" }
        pcm.!hw { @args [ CARD ], @args.CARD.type string
                  type card, file "/run/wfsd/card", channels 96, format S32_LE }""")
    service.cluster.follow("Each follower")
    service.edit(JACK_ENV, "-p 256", "-p 2048 -n 4")
    service.start_leading_peer(1024, "1-80", 32)
    service.cluster.follow("Starting a follower")
    service.wait_error("the interface hw:0 is not there")

    machine.run(service.peer_ctl("/wfs/source/1/position 0 -8"))
    machine.run("install -o wfsd /dev/null /run/wfsd/card")
    service.wait_playing(80)

    def levels(seconds=1):
        machine.run(f"truncate -s 0 /run/wfsd/card; sleep {seconds}; cp /run/wfsd/card /mnt")
        samples = np.fromfile(machine.shared / "card", np.int32)
        played = samples[:len(samples) // 96 * 96].reshape(-1, 96) / 2**31
        assert not played[:, 80:].any()
        return np.sqrt((played[:, :80] ** 2).sum(axis=0))

    def matches_the_ports():
        on_card, at_ports = levels(), service.record().std(axis=1)
        return on_card.any() and at_ports.any() and np.allclose(
            on_card / on_card.max(), at_ports / at_ports.max(), atol=0.05)
    wait_for(matches_the_ports, "each channel on its own output", machine.PATIENCE)

    machine.run("ip link set cable down; sleep 1")
    assert not levels(2.5).any(), "also when NetJack2 gives up, and runs cycles of its own"
    machine.run("ip link set cable up")
    wait_for(lambda: levels().any(), "the follower's return", machine.PATIENCE)

    pid = service.pid("wfsd-follower")
    machine.run(KILL_JACKD)
    wait_for(lambda: service.pid("wfsd-follower") not in (0, pid) and levels().any(),
             "its return with a new jackd", machine.PATIENCE)
    service.stop_peer()
    assert service.cluster.left_out() == set()


def remove(service):
    service.machine.run("apt-get purge -y wfsd")
    assert service.machine.attempt("systemctl is-active wfsd wfsd-jack wfsd-follower")[0] != 0
    assert service.machine.run("find /etc -name '*wfsd*'") == ""
    service.machine.run("test -d /var/lib/wfsd/scenes; rm -r /var/lib/wfsd")


def test_a_purge_leaves_only_the_show(service):
    service.machine.run("rm /etc/asound.conf")
    remove(service)


def test_the_tutorial_leads_to_a_show_that_returns_at_boot(service):
    machine = service.machine
    tutorial = Reader(machine, "tutorial.md", service.hear)
    for name in "rain.wav", "voice.wav":
        service.give_sound(name)
    tutorial.follow("1. Lay out the room", "2. Install", "3. Start the sound")
    service.ctl("/wfs/speaker/1/test 0")
    tutorial.follow("4. Play your own sounds")
    service.check_direction((-4, 7), TUTORIAL_ROOM)

    tutorial.follow("5. Store two cues")
    machine.retry("wfs ctl /wfs/source/2/position", "0 1.5 1.4")
    machine.run(f"cp /home/{USER}/ghost.wav /mnt")
    preview, _ = soundfile.read(machine.shared / "ghost.wav")
    assert preview.shape[1] == 2 and preview.any()

    tutorial.follow("6. Run it from a tablet")
    assert "0.0.0.0:4080" in machine.run("ss --listening --tcp --numeric")
    assert page_status(machine, "choose-your-own-token") == 200
    assert page_status(machine, "another-token") == 401

    tutorial.follow("7. Choose what plays at boot", "8. Move a source from a DAW")
    service.check_direction((-4, 7), TUTORIAL_ROOM)
    assert service.status()["last_error"] == ""
    assert tutorial.left_out() == set()


def test_the_tutorial_can_start_from_one_cue_at_every_boot(service):
    line, = re.findall(r'(?m)^"scene": .*', (ROOT / "docs/tutorial.md").read_text())
    service.ctl("/wfs/scene/next 0")
    service.edit(CONFIG, '"state": .*', line)
    service.machine.run("systemctl restart wfsd")
    service.hear()
    service.check_direction((-4, 7), TUTORIAL_ROOM)
    remove(service)


def test_without_the_package(service):
    machine = service.machine
    subprocess.run(["cmake", "--install", BUILD, "--prefix", "/usr/local"], check=True,
                   env={**os.environ, "DESTDIR": str(machine.root)}, stdout=subprocess.DEVNULL)
    service.install.follow("Without the package")
    assert "/usr/local/lib" in machine.run("ldconfig -p | grep libwfs")
    service.use_dummy()
    service.install.follow("4. Start", "6. Place a source")
    service.check_wavefront((0, 4))
    machine.run("cp /usr/local/share/wfsd/scenes/demo.json /var/lib/wfsd/scenes", USER)
    machine.retry("cat /var/lib/wfsd/state.json", "sources")
    assert service.install.left_out() == set()
