"""wfs ctl"""

import json
import signal
import socket
import subprocess

from support.control import start
from support.live import live, wait_for  # noqa: F401
from support.programs import WFS, wfs


def test_it_sets_queries_and_reports_refusals(live):
    daemon = start(live, sound=False)

    def ctl(*words, status=0):
        return wfs("ctl", "--osc", f"127.0.0.1:{daemon.osc_port}", *words, status=status)
    assert ctl("/wfs/source/1/position", -2.5, 4).stdout == ""
    assert ctl("/wfs/source/1/position").stdout == "-2.5 4 0\n"
    ctl("/wfs/source/2/name", "007")
    assert ctl("/wfs/source/[12]/name").stdout == "/wfs/source/1/name \n/wfs/source/2/name 007\n"
    assert ctl("/adm/obj/1/y").stdout == "1\n"
    refused = ctl("/wfs/source/1/gain_db", 99, status=1)
    assert refused.stdout == "" and "use -120 to 24" in refused.stderr
    assert json.loads(ctl("status").stdout)["osc"]["refused"] == 1
    assert "address" in ctl("position", 1, 2, status=2).stderr


def test_it_says_when_nobody_listens():
    # Connected to itself, this socket keeps the port but turns all others away.
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as closed:
        closed.bind(("127.0.0.1", 0))
        closed.connect(closed.getsockname())
        for word in ("status", "watch", "/wfs/master/mute"):
            done = wfs("ctl", "--osc", closed.getsockname()[1], word, status=1)
            assert "is wfsd running" in done.stderr


def test_watch_shows_each_message_its_sender_and_its_fate(live):
    daemon = start(live, sound=False)
    shown = live.folder / "watch.txt"
    with open(shown, "w") as out, subprocess.Popen(
            [WFS, "ctl", "--osc", str(daemon.osc_port), "watch"], stdout=out, stderr=out) as watch:
        try:
            wait_for(lambda: "Watching" in shown.read_text())
            daemon.send("/WONDER/source/position", 0, -1.0, 2.0, 3.0)
            daemon.send("/wfs/source/1/gain", "\x1b[2J")
            wait_for(lambda: shown.read_text().count("->") == 2)
        finally:
            watch.send_signal(signal.SIGTERM)
    _, moved, refused = shown.read_text().splitlines()
    assert f"127.0.0.1:{daemon.socket.getsockname()[1]}" in moved
    assert moved.endswith("/WONDER/source/position 0 -1 2 3  -> source 1 position -1 2 0 over 3 s")
    assert "refused: unknown key" in refused and "\x1b" not in refused
