"""The page's server, without a browser."""

import json
import re
import socket
import subprocess
from contextlib import ExitStack

from prometheus_client import parser

from support.live import wait_for
from support.programs import ROOT, WFSD


def test_the_page_is_built_in_and_names_no_other_site(site):
    site.start()
    for file in (ROOT / "web").iterdir():
        if file.suffix != ".json":
            status, text, headers = site.request("/" + file.name)
            assert (status, text) == (200, file.read_text())
            assert "default-src 'self'" in headers["Content-Security-Policy"]
            assert not re.search(r"https?://(?!www\.w3\.org/2000/svg)", text)
    assert site.request("/../config.json")[0] == 404
    assert site.request("/api/command")[0] == 405


def test_commands_are_those_of_osc(site):
    daemon = site.start()
    assert site.command("/wfs/source/2/position", 1.5, -4) == (200, [])
    assert daemon.ask("/wfs/source/2/position") == [1.5, -4, 0]
    assert site.command("/wfs/source/2/position") == (
        200, [{"address": "/wfs/source/2/position", "values": [1.5, -4, 0]}])

    status, answer = site.command("/wfs/source/2/type", "round")
    assert status == 400 and "plane" in answer["error"]
    assert daemon.status()["osc"]["refused"] == 1
    for body in ["", "{", "[]", '{"address": 5}', '{"values": []}', "[" * 4000,
                 '{"address": "/wfs/master/mute", "values": [[1]]}']:
        assert site.request("/api/command", body)[0] == 400, body
    assert daemon.ask("/wfs/master/mute") == [0]


def test_a_list_of_commands_takes_effect_whole_or_not_at_all(site):
    daemon = site.start()
    for gain, status, muted in ((99, 400, 0), (-6, 200, 1)):
        body = json.dumps([{"address": "/wfs/master/mute", "values": [1]},
                           {"address": "/wfs/master/gain_db", "values": [gain]}])
        assert site.request("/api/command", body)[0] == status
        assert daemon.ask("/wfs/master/mute") == [muted]


def test_settings_come_only_when_they_have_changed(site):
    daemon = site.start()
    revision = site.get("/api/state")["revision"]
    assert "settings" not in site.get(f"/api/state?revision={revision}")
    daemon.set("/wfs/source/2/gain_db", -6)
    sources = site.get(f"/api/state?revision={revision}")["settings"]["sources"]
    assert sources[1]["keys"]["gain_db"] == -6


def test_preview_lights_the_loudspeakers_that_face_away_from_the_source(site):
    site.start()
    speakers = site.get("/api/venue")["speakers"]
    active = site.get("/api/preview?source=1")["active"]
    # From (0, 3), the tangents touch a circle of radius 2 at y = 4/3.
    assert {entry["index"] for entry in active} == {
        i for i, speaker in enumerate(speakers) if speaker["position"][1] > 4 / 3}
    for source in ["0", "4", "1.5", "x"]:
        assert site.request(f"/api/preview?source={source}")[0] == 404


def test_other_sites_are_refused(site):
    daemon = site.start()
    for headers in [{"Host": "example.org"}, {"Origin": "http://example.org"}, {"Origin": "null"},
                    {"Origin": f"http://127.0.0.1:{site.port + 1}"}]:
        assert site.request("/api/state", **headers)[0] == 403
        assert site.command("/wfs/master/mute", 1, **headers)[0] == 403
    assert site.command("/wfs/master/mute", 1, Content_Type="text/plain")[0] == 415
    assert daemon.ask("/wfs/master/mute") == [0]
    assert site.command("/wfs/master/mute", 1, Origin=site.url.rstrip("/"))[0] == 200
    assert daemon.ask("/wfs/master/mute") == [1]


def test_a_token_guards_all_but_the_empty_page(site):
    site.start(token="open-sesame")
    assert site.request("/")[0] == 200
    for path in ["/api/venue", "/api/state", "/api/scenes", "/api/preview?source=1", "/metrics"]:
        assert site.request(path)[0] == 401
        assert site.request(path, Authorization="Bearer open-sesame")[0] == 200
    assert site.command("/wfs/master/mute", 1, Authorization="Bearer open-barley")[0] == 401


def test_a_port_in_use_is_named(site):
    daemon = site.start()
    second = subprocess.run(
        [WFSD, "--layout", "layout.json", "--osc", f"127.0.0.1:{site.port}",
         "--web", f"127.0.0.1:{site.port}"],
        cwd=daemon.folder, env=daemon.environment, capture_output=True, text=True, timeout=30)
    assert second.returncode == 1
    assert f"127.0.0.1:{site.port}: Address already in use" in second.stderr


def test_stuck_browsers_are_limited_and_stop_nothing(site):
    daemon = site.start()
    assert site.request("/api/command", "", Content_Length="1000000")[0] == 413
    with ExitStack() as stack:
        def connect():
            return stack.enter_context(socket.create_connection(("127.0.0.1", site.port), 5))
        for _ in range(16):
            connect().sendall(b"GET /api/state HTTP/1.1\r\nHo")
            connect().sendall(b"GET /main.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 100)
        assert connect().recv(1) == b""
        frames = daemon.status()["engine"]["frames"]
        daemon.set("/wfs/master/gain_db", -3)
        daemon.wait_status(lambda status: status["engine"]["frames"] > frames)

    def served():
        try:
            return site.get("/api/state")
        except ConnectionError:
            return None
    assert wait_for(served)["settings"]["master"]["gain_db"] == -3


def test_metrics(site):
    site.start()
    assert site.command("/wfs/nonsense", 1)[0] == 400

    def scrape():
        families = parser.text_string_to_metric_families(site.request("/metrics")[1])
        return {(sample.name, *sample.labels.values()): sample.value
                for family in families for sample in family.samples}

    wait_for(lambda: scrape()["wfsd_channel_peak", "1"] > 0, "sound in front")
    samples = scrape()
    assert samples["wfsd_channel_peak", "13"] == 0
    assert samples["wfsd_source_peak", "1"] > samples["wfsd_source_peak", "2"] == 0
    assert samples["wfsd_osc_refused_total",] == 1
    assert samples["wfsd_jack_connected",] == 1
    documented = set(re.findall(r"`(wfsd_\w+)", (ROOT / "docs" / "page.md").read_text()))
    assert {name for name, *_ in samples} == documented
