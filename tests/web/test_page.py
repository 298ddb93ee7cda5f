"""The page in Chromium, against a real wfsd."""

import pytest
from selenium.webdriver import ActionChains, Keys

from support.live import wait_for
from support.page import RING, retype, wait_value

DENSE = {"speakers": [{"ring": {"center": [0, 0], "radius": 2, "count": 32}}]}  # enough to focus


def pixels_per_metre(page):
    """Sources 1 and 2 start 2.5 m apart in x."""
    return (page.pixel(2) - page.pixel(1)).real / 2.5


def test_mouse_touch_and_keyboard_move_a_source(site, page):
    daemon = site.start(layout=DENSE)
    page.open(site.url)
    metre = pixels_per_metre(page)
    address = "/wfs/source/2/position"

    ActionChains(page.driver).drag_and_drop_by_offset(page.marker(2), -100, 150).perform()
    x, y = 2.5 - 100 / metre, 1 - 150 / metre
    wait_value(daemon, address, [x, y, 0], 0.03)
    page.wait_text("#caption", "Bass: focused")

    page.touch((page.pixel(2), page.pixel(2) - metre))
    wait_value(daemon, address, [x - 1, y, 0], 0.04)

    page.marker(2).send_keys(Keys.UP, Keys.UP, Keys.SHIFT, Keys.LEFT)
    wait_value(daemon, address, [x - 2, y + 0.2, 0], 0.04)
    assert daemon.ask("/wfs/source/1/position") == [0, 3, 0]

    page.touch((page.pixel(3), page.pixel(1) + 5j * metre))
    wait_value(daemon, "/wfs/source/3/direction", [0, 1, 0], 0.02)


def test_an_osc_move_appears(site, page):
    daemon = site.start(layout=DENSE)
    page.open(site.url)
    expected = page.pixel(1) + (-1 + 2j) * pixels_per_metre(page)
    daemon.set("/wfs/source/1/position", -1, 1)
    wait_for(lambda: abs(page.pixel(1) - expected) < 2, "the marker to move")
    page.wait_text("#caption", "heard correctly")


def test_the_wave_runs_inside_the_array(site, page):
    site.start()
    page.open(site.url)
    page.wait_text("#caption", "point source")
    metre = pixels_per_metre(page)
    center = page.pixel(1) + 3j * metre

    def fronts():
        """Metres from the source to each lit pixel on a line down through the middle."""
        rows = page.driver.execute_script("""
            const layer = document.querySelector("#plan canvas");
            const { data } = layer.getContext("2d").getImageData(arguments[0], 0, 1, layer.height);
            const top = layer.getBoundingClientRect().top;
            const blue = (row) => data[4 * row + 2] - data[4 * row] > 70;
            return [...Array(layer.height).keys()].filter(blue).map((row) => row + top);""", center.real)
        return [3 + (row - center.imag) / metre for row in rows]

    still = wait_for(fronts, "the fronts")
    assert 0.9 < min(still) < 1.7 and 3.5 < max(still) < 5.1
    page.animate(True)
    wait_for(lambda: fronts() != still, "the fronts to move")


def test_pan_and_zoom_leave_the_sources_alone(site, page):
    daemon = site.start()
    page.open(site.url)
    metre, home = pixels_per_metre(page), page.pixel(1)
    middle = home + 3j * metre

    page.touch((middle, middle + 40 + 30j))
    wait_for(lambda: abs(page.pixel(1) - home - 40 - 30j) < 2, "the plan to follow the finger")
    page.touch((middle - 80, middle - 40), (middle + 80, middle + 40))
    wait_for(lambda: pixels_per_metre(page) == pytest.approx(metre / 2, rel=0.03), "the pinch")
    page.one("#zoom-fit").click()
    wait_for(lambda: abs(page.pixel(1) - home) < 2, "the first view")
    assert daemon.ask("/wfs/source/1/position") == [0, 3, 0]


def test_the_page_outlives_jack_and_the_daemon(site, page):
    daemon = site.start()
    page.open(site.url)
    assert not page.one("#alarm").is_displayed()

    daemon.stop()
    page.wait_text("#alarm", "No connection")
    site.write(layout={**RING, "name": "Rebuilt"}, sources=[{"id": 1, "position": [1, 3]}])
    daemon.start()
    page.wait_text("#venue-name", "Rebuilt")
    assert not page.one("#alarm").is_displayed()
    assert len(page.all("#plan .marker")) == 1
    page.marker(1).send_keys(Keys.RIGHT)
    wait_value(daemon, "/wfs/source/1/position", [1.1, 3, 0])

    site.live.server.stop()
    page.wait_text("#alarm", "JACK")


def test_every_source_key_has_a_field_and_the_mixer_works(site, page):
    daemon = site.start()
    page.open(site.url)
    keys = {param["name"] for param in site.get("/api/venue")["params"]}
    assert {field.get_attribute("name") for field in page.all("#source-keys [name]")} == (
        keys - {"bed_channel"} | {"file"})
    wait_for(lambda: "--heard: 0." in page.one("#source-list .meter").get_attribute("style"), "level")

    page.one('[aria-label="Mute source 2"]').click()
    wait_value(daemon, "/wfs/source/2/mute", [1])
    page.one('[aria-label="Select source 2"]').click()
    page.wait_text("#source-title", "Source 2")
    retype(page.one('input[name="gain_db"]'), "-7.5")
    wait_value(daemon, "/wfs/source/2/gain_db", [-7.5])
    page.one('[aria-label="Gain of source 1"]').send_keys(Keys.LEFT)
    wait_value(daemon, "/wfs/source/1/gain_db", [-0.5])
    page.one('[name="type"]').send_keys("plane")
    wait_for(lambda: daemon.ask("/wfs/source/2/type") == ["plane"], "a plane wave")
    page.one("#master-mute").click()
    wait_value(daemon, "/wfs/master/mute", [1])

    retype(page.one('[name="width"][type="number"]'), "3")
    page.wait_text("#notice", "0 to 1")
    page.wait_text("#refused", "1")


def test_a_loudspeaker_is_tested_and_muted(site, page):
    daemon = site.start()
    page.open(site.url)
    page.one("#speakers-tab").click()
    page.wait_text("#speaker-facts", "at ")
    retype(page.one("#channel"), "13")
    page.wait_text("#caption", "Channel 13")
    page.one("#speaker-test").click()
    wait_for(lambda: site.get("/api/state")["readings"]["speakers_db"][12] > -90, "test noise")
    page.one("#speaker-mute").click()
    wait_value(daemon, "/wfs/speaker/13/mute", [1])


def test_names_stay_text(site, page):
    markup = "<b id=leak>Saal & ü</b>"
    daemon = site.start(layout={**RING, "name": markup})
    daemon.set("/wfs/source/1/name", markup)
    page.open(site.url)
    for selector in ["#venue-name", "#caption", "#source-list .name"]:
        page.wait_text(selector, markup)
    assert page.marker(1).get_attribute("title") == markup
    assert not page.all("#leak")


def test_the_token_comes_from_a_form_or_a_link(site, page):
    site.start(token="open+sesame&co")
    page.driver.get(site.url)
    wait_for(page.one("#token").is_displayed, "the form")
    retype(page.one("#token"), "open-barley")
    page.wait_text("#alarm", "did not accept")
    retype(page.one("#token"), "open+sesame&co")
    page.wait_online()

    page.driver.execute_script("sessionStorage.clear()")
    page.driver.get("about:blank")
    page.open(site.url + "#token=open+sesame&co")
    assert page.driver.current_url == site.url


@pytest.mark.parametrize("size", [(1024, 768), (768, 1024)])
def test_a_large_show_fits_a_tablet(site, page, size):
    site.start(layout={"speakers": [{"ring": {"center": [0, 0], "radius": 13, "count": 832}}]},
               sources=[{"id": n + 1, "position": [n % 8 * 3 - 10, n // 8 * 3 - 10]}
                        for n in range(64)])
    page.driver.set_window_size(*size)
    page.open(site.url)
    wait_for(lambda: len(page.all(".marker[style]")) == 64, "all markers")
    assert page.driver.execute_script("""
        return [...document.querySelectorAll("#plan, #master-mute, #editor, nav, #plan .marker")]
            .map((element) => element.getBoundingClientRect())
            .every((box) => box.right <= innerWidth + 1 && box.bottom <= innerHeight + 1
                            && box.height >= 22);""")


def test_the_room_panel_sets_the_room_and_the_plan_shows_its_walls(site, page):
    daemon = site.start()
    page.open(site.url)
    page.one("#room-tab").click()
    wait_for(page.one("[name='room']").is_displayed, "the room")

    def plan():
        """How many pixels have the colour of the walls."""
        return page.driver.execute_script("""
            const plan = document.querySelector("#plan canvas");
            const { data } = plan.getContext("2d").getImageData(0, 0, plan.width, plan.height);
            return new Uint32Array(data.buffer).filter((pixel) => pixel === 0xff6b9ac7).length;""")
    retype(page.one("[name='room/size']"), "5 5 3")
    wait_value(daemon, "/wfs/room/size", [5, 5, 3])
    assert plan() == 0
    page.one("[name='room']").click()
    wait_value(daemon, "/wfs/room", [1])
    wait_for(lambda: plan() > 500, "the walls")

    daemon.set("/wfs/room/t60", 1.5)
    wait_for(lambda: page.one("[name='room/t60']").get_property("value") == "1.5", "the time")
    retype(page.one("[name='room/t60']"), Keys.DELETE)
    wait_for(lambda: daemon.ask("/wfs/room/t60") == ["default"], "the default")


def test_a_center_channel_is_dragged_by_its_direction(site, page):
    daemon = site.start()
    daemon.set("/wfs/source/3/type", "center")
    page.open(site.url)
    page.touch((page.pixel(3), page.pixel(1) + 5j * pixels_per_metre(page)))
    wait_value(daemon, "/wfs/source/3/direction", [0, 1, 0], 0.02)
    page.wait_text("#caption", "center channel from")
