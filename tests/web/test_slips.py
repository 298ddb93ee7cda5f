"""No slip on the page is loud or final."""

import pytest
from selenium.webdriver import ActionChains, Keys

from support.live import wait_for
from support.page import retype, wait_value

FADER = '[aria-label="Gain of source 2"]'
GAIN = "/wfs/source/2/gain_db"


def press(page, *keys):
    ActionChains(page.driver).send_keys(*keys).perform()


def settle(page, daemon):
    """Commands keep their order, so once this one has arrived, all before it have."""
    muted = daemon.ask("/wfs/master/mute")[0]
    page.wait_text("#master-mute", "Muted" if muted else "Mute all")
    page.one("#master-mute").click()
    wait_value(daemon, "/wfs/master/mute", [1 - muted])


def test_no_touch_of_a_fader_is_loud(site, page):
    daemon = site.start(sources=[{"position": [n - 15, 3], "gain_db": -20} for n in range(30)])
    page.become(1024, 768)
    page.open(site.url)
    page.wait_text(FADER, "20.0 dB")

    top = page.middle(FADER) + 40
    page.touch((top, top), steps=0)
    page.touch((top, top + 30 - 90j), steps=6)
    wait_for(lambda: page.one("#source-list").get_property("scrollTop") > 20, "the list to scroll")
    settle(page, daemon)
    assert {daemon.ask(f"/wfs/source/{n}/gain_db")[0] for n in range(1, 8)} == {-20}

    # It moves by 0.2 dB for each pixel after the first 8, wherever it is taken.
    top = page.middle(FADER) + 40
    page.touch((top, top - 58), steps=4)
    wait_value(daemon, GAIN, [-30])
    page.touch((top - 80, top + 80), steps=1)
    wait_for(lambda: daemon.ask(GAIN)[0] > -30, "the flick")
    assert daemon.ask(GAIN)[0] <= -27

    daemon.set(GAIN, -1)
    page.wait_text(FADER, "−1.0 dB")
    page.touch((top - 80, top + 80), steps=10)
    settle(page, daemon)
    assert daemon.ask(GAIN) == [0]

    page.fingers("touchStart", top)
    page.fingers("touchMove", top - 58)
    wait_value(daemon, GAIN, [-10])
    press(page, Keys.ESCAPE)
    page.fingers("touchMove", top - 90)
    page.fingers("touchEnd")
    settle(page, daemon)
    assert daemon.ask(GAIN) == [0]

    box = page.one('input[name="gain_db"]')
    retype(box, "-2")
    for _ in range(6):
        page.driver.execute_cdp_cmd("Input.dispatchKeyEvent", {
            "type": "rawKeyDown", "key": "ArrowUp", "windowsVirtualKeyCode": 38, "autoRepeat": True})
    settle(page, daemon)
    assert daemon.ask("/wfs/source/1/gain_db") == [0]
    retype(box, "-20")

    # A lost minus sign.
    retype(box, "20")
    page.wait_text("#question", "to +20.0 dB?")
    page.tap("#question-no")
    settle(page, daemon)
    assert daemon.ask("/wfs/source/1/gain_db") == [-20]


def test_a_drag_never_jumps_and_can_be_taken_back(site, page):
    daemon = site.start(sources=[{"position": [0, 3]}, {"position": [2.5, 1]},
                                 {"position": [-200, 0, 2]},
                                 {"path": {"circle": {"radius": 1, "period": 1000}}}])
    page.open(site.url)
    metre = (page.pixel(2) - page.pixel(1)).real / 2.5
    far = "/wfs/source/3/position"

    # Its marker waits at the edge of the plan, and is taken off its middle.
    grip = page.pixel(3) + 8 + 5j
    page.touch((grip, grip + metre))
    wait_value(daemon, far, [-199, 0, 2], 0.03)
    page.tap("#undo")
    wait_value(daemon, far, [-200, 0, 2])
    page.tap("#redo")
    wait_value(daemon, far, [-199, 0, 2], 0.03)

    # What another controller has set since is not undone.
    daemon.set(far, -100, 0, 2)
    wait_for(lambda: page.one('[name="position"]').get_property("value") == "-100", "the move")
    page.tap("#undo")
    page.wait_text("#notice", "Something else has changed the position of Source 3")
    assert daemon.ask(far) == [-100, 0, 2]

    page.touch((page.pixel(4), page.pixel(4) - metre))
    wait_value(daemon, "/wfs/source/4/path", [0])
    page.tap("#undo")
    wait_value(daemon, "/wfs/source/4/path", [1])

    start = page.pixel(1)
    page.fingers("touchStart", start)
    page.fingers("touchMove", start + 1j * metre)
    wait_value(daemon, "/wfs/source/1/position", [0, 2, 0], 0.03)
    press(page, Keys.ESCAPE)
    page.fingers("touchMove", start + 2j * metre)
    page.fingers("touchEnd")
    settle(page, daemon)
    assert daemon.ask("/wfs/source/1/position") == [0, 3, 0]

    # Several move together, and the side view changes only their height.
    page.tap('[aria-label="Add source 2 to the selection"]')
    page.tap("#side-view")
    page.wait_text("#caption", "2 sources")
    side = '#side .marker[data-source="%d"][style]'
    metre = (page.middle(side % 1) - page.middle(side % 2)).real / 2
    page.touch((page.middle(side % 1), page.middle(side % 1) + 30 - 0.5j * metre))
    wait_value(daemon, "/wfs/source/1/position", [0, 3, 0.5], 0.03)
    assert daemon.ask("/wfs/source/2/position") == pytest.approx([2.5, 1, 0.5], abs=0.03)


def test_a_locked_page_changes_nothing(site, page):
    daemon = site.start()
    page.open(site.url)
    page.tap("#lock")
    page.wait_text("#lock", "Locked")
    page.open(site.url)
    revision = site.get("/api/state")["revision"]

    page.touch((page.pixel(2), page.pixel(2) - 100))
    page.marker(1).send_keys(Keys.UP)
    page.touch((page.middle(FADER), page.middle(FADER) - 58))
    page.tap('[aria-label="Mute source 1"]')
    page.tap("#master-mute")
    page.tap('[aria-label="Select source 3"]')
    page.wait_text("#source-title", "Source 3")
    assert not [field for field in page.all("#source-keys [name]") if field.is_enabled()]

    page.tap("#lock")
    page.tap("#question-yes")
    wait_for(page.one("#master-mute").is_enabled, "the lock to open")
    assert site.get("/api/state")["revision"] == revision
    settle(page, daemon)
