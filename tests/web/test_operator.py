"""Cues, groups, faults and labels, as an operator meets them on a phone."""

import itertools
import json

import soundfile
from selenium.webdriver.support.select import Select

from support.live import wait_for
from support.page import retype, wait_value
from support.programs import ROOT
from support.render import tone

PHONE = (360, 700)


def test_a_cue_is_chosen_renamed_deleted_and_taken_back(site, page):
    daemon = site.start()
    for name, gain in (("1 Doors", -10), ("2 Storm", -20), ("3 End", -30)):
        daemon.set("/wfs/source/2/gain_db", gain)
        daemon.set("/wfs/scene/store", name)
    daemon.set("/wfs/source/2/gain_db", -5)
    page.become(*PHONE)
    page.open(site.url)
    page.wait_text("#cue-next", "1 Doors")

    # Only the first of two quick taps counts, and Undo goes back to what was never stored.
    page.driver.execute_script("""
        const go = document.getElementById("go");
        go.click();
        setTimeout(() => go.click(), 0);""")
    page.wait_text("#cue-next", "2 Storm")
    assert daemon.ask("/wfs/source/2/gain_db") == [-10]
    page.tap("#undo")
    wait_value(daemon, "/wfs/source/2/gain_db", [-5])

    page.tap("#cues-tab")
    page.tap('[aria-label="Choose cue 3 End"]')
    page.wait_text("#cue-next", "3 End")
    assert daemon.ask("/wfs/source/2/gain_db") == [-5]
    page.one("#cue-name").clear()
    page.one("#cue-name").send_keys("0 <b>Check")
    page.tap("#cue-rename")
    page.wait_text("#cue-chosen", "0 <b>Check")
    page.tap("#cue-delete")
    wait_for(lambda: daemon.ask("/wfs/scene/list") == ["1 Doors", "2 Storm"], "the deletion")
    page.tap("#deleted summary")
    page.tap('[aria-label="Restore cue 0 <b>Check"]')
    page.wait_text("#cue-list", "0 <b>Check")


def test_faults_files_groups_and_solo(site, page):
    (site.live.folder / "sounds").mkdir()
    soundfile.write(site.live.folder / "sounds" / "rain.wav", tone(300, 250, rate=8000), 8000)
    daemon = site.start(sources=[
        {"position": [0, 3], "file": "sounds/rain.wav", "play": False, "file_time": 20},
        {"position": [2, 3], "file": "gone.wav"}, {"position": [-2, 3]}])
    page.become(*PHONE)
    page.open(site.url)
    assert page.marker(2).get_attribute("title").startswith("Source 2: gone.wav: cannot open")
    page.tap("#sources-tab")
    page.wait_text("#source-list li:nth-child(2) .fault", "No such file")

    page.tap("#editor summary")
    page.wait_text('[aria-label="Time"]', "0:20 / 4:10")
    bar = page.middle('[aria-label="Time"]')
    page.touch((bar - 30, bar + 28))
    wait_value(daemon, "/wfs/source/1/time", [70], 0.1)
    Select(page.one('[name="file"]')).select_by_value("")
    wait_for(lambda: daemon.ask("/wfs/source/1/file") == [""], "the live input")
    page.tap("#undo")
    wait_value(daemon, "/wfs/source/1/time", [70], 0.1)
    assert daemon.ask("/wfs/source/1/play") == [0]

    page.tap('[aria-label="Add source 3 to the selection"]')
    page.tap("#groups-tab")
    page.wait_text("#group-members", "Source 1, Source 3")
    retype(page.one("#group-name"), "band")
    fader = page.middle('[aria-label="Gain of group band"]')
    page.touch((fader, fader - 58))
    wait_value(daemon, "/wfs/group/band/gain_db", [-10])
    page.tap('[aria-label="Solo group band"]')
    wait_value(daemon, "/wfs/source/3/solo", [1])
    page.tap("#end-solo")
    wait_value(daemon, "/wfs/source/3/solo", [0])

    page.tap('[aria-label="Remove group band"]')
    page.wait_text("#question", "will be louder")
    page.tap("#question-yes")
    wait_value(daemon, "/wfs/group/band/sources", [0])
    page.tap("#undo")
    wait_value(daemon, "/wfs/group/band/gain_db", [-10])
    assert daemon.ask("/wfs/group/band/sources") == [1, 3]


def test_the_names_of_64_sources_do_not_collide_on_a_phone(site, page):
    site.start(sources=[{"name": f"Actor {n + 1}", "position": [n % 8 - 3.5, n // 8 * 1.5 - 5]}
                        for n in range(64)])
    page.become(*PHONE)
    page.open(site.url)
    page.driver.execute_script("""
        window.written = new Map();
        const write = CanvasRenderingContext2D.prototype.fillText;
        CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
            written.set(text, [x, y, this.measureText(text).width]);
            write.call(this, text, x, y);
        };""")
    page.tap("#zoom-in")
    written = wait_for(lambda: page.driver.execute_script("return Object.fromEntries(written)"))
    names = [box for text, box in written.items() if text.startswith("Actor")]
    assert len(names) >= 12
    for a, b in itertools.combinations(names, 2):
        assert abs(a[0] - b[0]) >= (a[2] + b[2]) / 2 or abs(a[1] - b[1]) >= 12
    assert max(page.driver.execute_script("""
        return [...document.querySelectorAll("header *, nav *, footer *")]
            .map((element) => element.getBoundingClientRect().right)""")) <= PHONE[0]


def test_a_theatre_has_arrays_sends_and_names_and_warns_of_overload(site, page):
    daemon = site.start(layout=json.loads((ROOT / "configs/layouts/theatre.json").read_text()),
                        sources=[{"position": [0, 8, 2]}])
    page.become(1024, 768)
    page.open(site.url)
    send = page.middle('[aria-label="Send to fills"]')
    page.touch((send, send - 38))
    wait_value(daemon, "/wfs/source/1/send/fills", [-6])
    page.tap("#undo")
    wait_value(daemon, "/wfs/source/1/send/fills", [0])

    page.tap("#speakers-tab")
    page.wait_text("#speaker-facts", "Truss 1 · main")
    fader = page.middle('[aria-label="Gain of array balcony"]')
    page.touch((fader, fader - 38))
    wait_value(daemon, "/wfs/array/balcony/gain_db", [-6])
    retype(page.one('[aria-label="Delay of array balcony"]'), "12.5")
    wait_value(daemon, "/wfs/array/balcony/delay_ms", [12.5])
    page.tap('[aria-label="Mute array fills"]')
    wait_value(daemon, "/wfs/array/fills/mute", [1])

    # The machine's own load must not decide, so the daemon's answers are changed on their way.
    page.driver.execute_script("""
        const read = Response.prototype.json;
        Response.prototype.json = async function () {
            const answer = await read.call(this);
            Object.assign(answer.status ?? {}, window.health);
            return answer;
        };""")
    places = []
    for worst, near in ((12, False), (91, True)):
        page.driver.execute_script("window.health = arguments[0]",
                                   {"worst_block": worst, "overload_near": near})
        page.wait_text("#worst-block", f"{worst} %")
        wait_for(lambda: page.one("#overload").is_displayed() == near, "the warning")
        places.append([page.middle(each) for each in ("#plan", "#speaker-test", "#master-mute")])
    assert places[0] == places[1]
