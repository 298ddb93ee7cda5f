"""The daemon as systemd and its users see it: notifications, the log, flags and memory."""

import os
import re
import signal
import socket
import subprocess
from pathlib import Path

import pytest
import soundfile

from support.live import free_port, wait_for
from support.programs import BUILD, ROOT, WFSD


class Manager:
    """systemd's end of sd_notify()."""

    def __init__(self):
        name = f"wfsd-test-{os.getpid()}-{free_port()}"
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind("\0" + name)
        self.environment = {"NOTIFY_SOCKET": "@" + name, "WATCHDOG_USEC": "2000000"}

    def next(self, seconds=30):
        self.socket.settimeout(seconds)
        try:
            return self.socket.recv(4096).decode()
        except socket.timeout:
            return None

    def expect(self, start):
        wait_for(lambda: (self.next() or "").startswith(start), start)


def test_readiness_status_and_a_watchdog_that_outlasts_a_frozen_server(venue, live):
    manager = Manager()
    daemon = venue.start(state="waiting", environment=manager.environment)
    for start in "STATUS=Silent: waiting for JACK", "READY=1", "WATCHDOG=1":
        manager.expect(start)
    live.jack()
    manager.expect("STATUS=Rendering at 48000 Hz; 2 of 8")

    live.server.process.send_signal(signal.SIGSTOP)
    try:
        manager.expect("STATUS=Stalled: JACK has stalled")
        manager.expect("WATCHDOG=1")
        assert daemon.status()["state"] == "stalled"
    finally:
        live.server.process.send_signal(signal.SIGCONT)
    daemon.wait_status(lambda status: status["state"] == "running" and not status["last_error"])
    daemon.process.terminate()
    manager.expect("STOPPING=1")


def test_the_watchdog_starves_when_the_audio_thread_hangs(venue, preload):
    manager, hold = Manager(), venue.folder / "hold"
    daemon = venue.start(environment={**manager.environment, **preload("faults", FAULT_HANG=hold)})
    hold.touch()
    try:
        manager.expect("STATUS=Stalled: wfsd has stalled")
        assert manager.next(1.2) is None
    finally:
        hold.unlink()
    daemon.wait_status(lambda status: status["state"] == "running")


def test_names_cannot_forge_a_line_of_the_journal(venue):
    forged = "x\n<0>forged\r\x1b[2J\u2028<0>forged"
    venue.scene({"id": 1, "file": forged + ".wav"})
    daemon = venue.start()
    daemon.stop()
    about = daemon.log_file.stat()
    daemon.log_file.write_text("")
    daemon.environment["JOURNAL_STREAM"] = f"{about.st_dev}:{about.st_ino}"
    daemon.start()
    daemon.send("/wfs/scene/recall", forged)
    daemon.send("/" + forged, 1)
    daemon.wait_status(lambda status: status["osc"]["refused"] == 2 and status["last_error"])

    assert "forged" in daemon.log() and "\x1b" not in daemon.log()
    assert all(re.match("<[3-7]>", line) for line in daemon.log().splitlines())


def test_memory_is_locked_or_the_log_says_why(venue, unsanitized):
    daemon = venue.start()
    locked = re.search(r"VmLck:\s*(\d+)", Path(f"/proc/{daemon.process.pid}/status").read_text())
    everything = Path(f"/proc/{daemon.process.pid}/smaps").read_text()
    stack_flags = re.search(r"\[stack\].*?VmFlags:(.*?)\n", everything, re.S)[1].split()
    assert ("lo" in stack_flags and int(locked[1]) > 0) != ("memory is not locked" in daemon.log())


def test_the_kernel_is_logged_and_can_be_chosen(venue):
    daemon = venue.start("--kernel=scalar", "--threads", 2)
    assert "kernel scalar, 2 threads" in daemon.log()


def run(*flags, status=2):
    done = subprocess.run([WFSD, *map(str, flags)], capture_output=True, text=True, timeout=30,
                          env={**os.environ, "JACK_DEFAULT_SERVER": "wfsd-test-absent"})
    assert done.returncode == status, done.stderr
    return done


@pytest.mark.parametrize("flags, words", [
    (["--layuot", "x"], "did you mean --layout?"),
    (["--layout"], "--layout needs a value"),
    (["--layout", "absent.json"], "absent.json"),
    (["--sources", "257"], "from 1 to 256"),
    (["--sources", "1"], "has source 2"),
    (["--channels", "5-9"], "ends at channel 8"),
    (["--kernel", "sse9"], '"scalar"'),
    (["--name", "a:b"], "cannot name a JACK client"),
    (["--osc", "0.0.0.0:4001"], '"allow"'),
    (["--web", "0.0.0.0:4080"], "needs a token"),
    (["--state", "/"], "ordinary file"),
])
def test_bad_usage_is_refused_with_its_cure(venue, flags, words):
    venue.scene({"id": 2})
    done = run("--config", venue.config(osc={"listen": free_port()}), *flags)
    assert words in done.stderr and not done.stdout


def test_it_needs_a_layout_and_a_free_port(venue):
    assert "--layout FILE" in run().stderr
    daemon = venue.start(state="waiting")
    assert str(daemon.osc_port) in run("--config", venue.config(), "--osc", daemon.osc_port,
                                       status=1).stderr


def test_the_manual_lists_every_flag():
    flags = set(re.findall(r"--[a-z-]+", run("--help", status=0).stdout))
    assert flags <= set(re.findall(r"--[a-z-]+", (ROOT / "docs" / "daemon.md").read_text()))
    assert run("--version", status=0).stdout.startswith("wfsd ")


@pytest.mark.xdist_group("demo")  # two that start together would choose the same ports
@pytest.mark.parametrize("server_runs", [False, True])
def test_the_demo_renders_and_cleans_up(live, server_runs):
    if server_runs:
        live.jack()
    flags = ["--seconds", "2"] if server_runs else []
    demo = subprocess.Popen([ROOT / "scripts" / "demo", *flags], stdout=subprocess.PIPE, text=True,
                            env={**live.server.environment, "WFS_BUILD": str(BUILD),
                                 "WFS_CARD": "hw:NoSuchCard"},
                            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    try:
        printed = ""
        while " dB" not in printed:
            printed += (line := demo.stdout.readline())
            assert line, printed
        children = Path(f"/proc/{demo.pid}/task/{demo.pid}/children").read_text().split()
        if not server_runs:
            demo.send_signal(signal.SIGINT)
        assert demo.wait(60) == 0
    finally:
        demo.terminate()
    assert "http://127.0.0.1:" in printed
    assert ("running JACK server" in printed) == server_runs
    if not server_runs:
        assert "demo.wav" in printed
        ears = soundfile.read(BUILD / "demo.wav")[0]
        assert ears.shape[1] == 2 and 0.02 < abs(ears).max() < 1
    assert children and not any(Path("/proc", child).exists() for child in children)
