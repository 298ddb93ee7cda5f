"""What release 0.1 promised. The files beside this one are never regenerated.

That release imported `venue/layout.json`, and with the config and the scene there it saved the cue,
the recording and the state. `state-answers.json` is what it then answered.
"""

import json
import shutil
import socket
import subprocess
import urllib.request
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support.control import answers
from support.live import free_port, live, message, wait_for  # noqa: F401
from support.programs import BUILD, wfs

HERE = Path(__file__).parent
ANSWERS = json.loads((HERE / "state-answers.json").read_text())

# Each is set, and must then answer the same.
SETTINGS = {
    **{f"/wfs/source/1/{key}": values for key, values in dict(
        position=[1, 2, 3], x=[2], y=[3], z=[1], direction=[0, -1, 0], type=["plane"], method=["pan"],
        gain_db=[-3], mute=[1], doppler=[0], loop=[1], width=[0.5], near=[2], directivity=[0.5],
        diffusion=[1], room_db=[-6], name=["Voice"]).items()},
    **{f"/wfs/group/pair/{key}": values for key, values in dict(
        sources=[1, 5], position=[0, 4, 0], rotation=[90], scale=[2], mute=[1]).items()},
    "/wfs/master/gain_db": [-6], "/wfs/master/mute": [1],
    "/wfs/speaker/2/gain_db": [-3], "/wfs/speaker/2/mute": [1], "/wfs/speaker/2/test": [0],
    **{f"/wfs/room/{key}": values for key, values in dict(
        size=[10, 12, 6], center=[0, 1, 0], absorption=[0.5], t60=[1], order=[3], reflections=[8],
        predelay_ms=[20]).items()},
    "/wfs/room": [0], "/wfs/air": [0], "/wfs/air/temperature": [10], "/wfs/air/humidity": [30],
    **{f"/adm/obj/5/{key}": values for key, values in dict(
        dmax=[10], dMax=[8], dref=[0.5], dRef=[0.25], x=[0.5], y=[0.25], z=[0], xy=[0.25, 0.5],
        xyz=[0.5, 0.5, 0.25], azim=[30], elev=[10], dist=[0.5], aed=[-45, 0, 1], gain=[0.5], w=[0.25],
        mute=[1], name=["Object"]).items()},
    "/adm/lis/xyz": [0.5, 0, 0], "/adm/lis/ypr": [10, 0, 0], "/adm/env/change": ["take"],
    **{f"/dbaudio1/{area}/source_position{parts}/{number}": [0.25] * count
       for area, number in (("positioning", "6"), ("coordinatemapping", "1/6"))
       for parts, count in (("", 3), ("_xy", 2), ("_x", 1), ("_y", 1))},
    "/dbaudio1/positioning/source_spread/6": [0.75], "/dbaudio1/positioning/source_delaymode/6": [1],
    **{f"/dbaudio1/matrixinput/{key}/6": values for key, values in dict(
        gain=[-4], mute=[1], channelname=["Input"], reverbsendgain=[-9]).items()},
    "/wfs/scene/recall": ["Act 1"],
}

# Each is sent, and then a /wfs address must answer as given.
COMMANDS = [
    (("/wfs/source/1/move", 1, 5, 0, 0, "in_out"), "/wfs/source/1/current", [1, 5, 0]),
    (("/wfs/group/choir/move", 0, 6, 0, 1), "/wfs/group/choir/position", [0, 6, 0]),
    (("/wfs/scene/store", "Act 2", 1), "/wfs/scene/list", ["Act 1", "Act 2", "take"]),
    (("/wfs/record/start", "new"), "/wfs/scene/list", ["Act 1", "Act 2", "take"]),
    (("/wfs/record/stop",), "/wfs/scene/list", ["Act 1", "Act 2", "new", "take"]),
    (("/spat/serv", "car", 1, 0, 2 / 3, 0, 0, 0), "/wfs/source/1/position", [0, 1, 0]),
    (("/spat/serv", "deg", 1, 90, 0, 1, 0, 0), "/wfs/source/1/position", [1.5, 0, 0]),
    (("/spat/serv", "pol", 1, 0, 0, 1, 0, 0), "/wfs/source/1/position", [0, 1.5, 0]),
    (("/spat/serv", "clr", 1), "/wfs/source/1/mute", [1]),
    (("/spat/serv", 0, np.pi, np.pi / 2, 0, 0, 1, 0), "/wfs/source/1/position", [0, -1.5, 0]),
    (("/spat/serv", "alg", 1, "dome"), "/wfs/source/1/mute", [0]),
    (("/spat/serv", "reset", 0), "/wfs/source/1/mute", [1]),
    (("/WONDER/source/activate", 0), "/wfs/source/1/mute", [0]),
    (("/WONDER/source/deactivate", 0), "/wfs/source/1/mute", [1]),
    (("/WONDER/source/mute", 0, 0), "/wfs/source/1/mute", [0]),
    (("/WONDER/source/position", 0, 1, 2, 0), "/wfs/source/1/position", [1, 2, 0]),
    (("/WONDER/source/position3D", 0, 1, 2, 3), "/wfs/source/1/position", [1, 2, 3]),
    (("/WONDER/source/type", 0, 0), "/wfs/source/1/type", ["plane"]),
    (("/WONDER/source/angle", 0, 90), "/wfs/source/1/direction", [0, 1, 0]),
    (("/WONDER/source/dopplerEffect", 0, 0), "/wfs/source/1/doppler", [0]),
    (("/WONDER/source/name", 0, "Wave"), "/wfs/source/1/name", ["Wave"]),
    (("/WONDER/source/color", 0, 1, 2, 3), "/wfs/source/1/name", ["Wave"]),
]


@pytest.fixture
def folder(live):
    return shutil.copytree(HERE / "venue", live.folder / "venue")


def start(live, folder, *flags):
    return live.daemon("--config", folder / "config.json", *flags, state="waiting")


def differences(daemon, prefixes=("/",)):
    return {address: (found, values) for address, values in ANSWERS.items()
            if address.startswith(prefixes)
            and (found := daemon.ask(address)) != approx(values, abs=1e-4)}


def test_its_state_opens_whole(live, folder):
    assert differences(start(live, folder)) == {}


def test_its_cue_and_its_recording_open_whole(live, folder):
    (folder / "state.json").unlink()
    daemon = start(live, folder)
    daemon.set("/wfs/source/[1-4]/gain_db", -30)
    daemon.set("/wfs/room/order", 0)
    daemon.set("/wfs/scene/recall", "Act 1")
    cue = ("/wfs/source/1", "/wfs/source/2", "/wfs/source/6", "/wfs/room", "/wfs/air")
    assert differences(daemon, cue) == {}

    live.jack()
    daemon.set("/wfs/scene/recall", "take")
    wait_for(lambda: daemon.ask("/wfs/source/5/current") == approx([2, 3, 0], abs=0.02), "its path")
    assert daemon.ask("/wfs/source/5/gain_db") + daemon.ask("/wfs/master/gain_db") == [-6, -2]

    daemon.set("/wfs/scene/store", "Act 1")
    assert not list(folder.glob("cues/*.bak")), "its receipt must still be understood"


@pytest.mark.parametrize("scene", ["scene.json", "cues/Act 1.json", "cues/take.json"])
def test_its_scenes_render(folder, scene):
    wfs("check", "--config", folder / "config.json")
    wfs("render", "--layout", folder / "layout.json", "--scene", folder / scene, "--seconds", 0.05,
        "--out", folder / "out.wav")
    assert np.fromfile(folder / "out.wav", np.float32)[-1000:].any()


def test_every_address_works(live, folder):
    daemon = start(live, folder)
    for address, values in SETTINGS.items():
        daemon.set(address, *values)
        assert daemon.ask(address) == approx(values, abs=1e-4), address
    for words, address, values in COMMANDS:
        daemon.set(*words)
        assert daemon.ask(address) == approx(values, abs=1e-3), words

    for address, answer in [("/ping", "/pong"), ("/wfs/status",) * 2, ("/wfs/subscribe",) * 2,
                            ("/wfs/watch",) * 2]:
        assert answer in dict(answers(daemon, message(address)))
    for address in ("connect", "pong", "disconnect"):
        daemon.set("/WONDER/stream/visual/" + address)
    daemon.set("/wfs/reload")
    daemon.wait_status(lambda status: status["reloads"] == 1)


def test_every_route_and_status_field_is_there(live, folder):
    live.jack()
    port = free_port(socket.SOCK_STREAM)
    daemon = live.daemon("--config", folder / "config.json", "--web", f"127.0.0.1:{port}")

    def fetch(path, body=None):
        request = urllib.request.Request(f"http://127.0.0.1:{port}{path}", body,
                                         {"Content-Type": "application/json"})
        return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).read().decode()
    assert "<html" in fetch("/")
    assert len(json.loads(fetch("/api/venue"))["speakers"]) == 8
    assert {"status", "readings", "settings"} <= json.loads(fetch("/api/state")).keys()
    assert json.loads(fetch("/api/preview?source=1"))["active"]
    assert json.loads(fetch("/api/scenes")) == ["Act 1", "take"]
    assert json.loads(fetch("/api/command", b'{"address": "/wfs/master/gain_db"}')) == [
        {"address": "/wfs/master/gain_db", "values": [-2]}]
    metrics = {line.split()[2] for line in fetch("/metrics").splitlines() if line.startswith("# TYPE")}
    assert metrics >= {"wfsd_" + name for name in """build_info jack_connected master_muted
        load_percent xruns_total frames_total reloads_total sources limited_frames_total
        nonfinite_samples_total osc_received_total osc_refused_total source_peak channel_peak""".split()}

    status = daemon.status()
    assert status.keys() >= set("""version layout scene sources limited nonfinite beam_shortages
        recording hints state load_percent xruns reloads last_error""".split())
    assert status["osc"].keys() >= set("received refused last_refusal waiting clients subscribers".split())
    assert status["jack"].keys() >= set("connected name connections rate period connected_outputs".split())
    assert status["engine"].keys() >= set(
        "rate first_channel channels latency_frames threads kernel frames".split())
    assert {daemon.port("in_6"), daemon.port("out_8")} <= daemon.server.connections().keys()


def test_a_program_for_its_library_runs():
    program = BUILD / "tests/library/released_program"
    assert b"libwfs.so.0\0" in program.read_bytes()
    lines = subprocess.check_output([program, HERE / "venue/layout.json", HERE / "venue/scene.json"],
                                    text=True, timeout=60).splitlines()
    peaks = np.loadtxt(lines[1:])
    # Channel 3 stands half way between the source and the reference.
    assert peaks[:, 0].argmax() + 1 == 3
    assert peaks[2, 1] == approx(1.5 / 343 * 48000, abs=3)
