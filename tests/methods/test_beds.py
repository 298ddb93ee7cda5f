"""Ambisonic beds, beds from another venue's layout, and the centre cluster."""

import json

import numpy as np
import pytest
import soundfile

from support import arrays, field
from support.beds import ambix_gains, bed_responses, heard_db, heard_from, render_bed, spatialaudio_gains
from support.methods import LINE, RING, around, dome, spiral, towards, venue_of
from support.programs import wfs, write_json
from support.render import RATE, tone

AMBIX = {"format": "ambix"}
LEVEL = [(azimuth, 0) for azimuth in range(5, 360, 50)]
FRONT = [(azimuth, 0) for azimuth in (-33, -12, 5, 25)]
RAISED = [(5, 0), (200, 10), (100, 30), (310, 45), (250, 60), (30, 85)]
ALL_ROUND = [*RAISED, (80, -30), (170, -70)]
RECTANGLE = venue_of(arrays.rectangle().positions)
SPHERE = venue_of(spiral(70, 3))


def directions(angles):
    return np.array([towards(*pair) for pair in angles])


@pytest.mark.parametrize("venue, order, angles", [
    *[pytest.param(RING, order, LEVEL, id=f"ring {order}") for order in (1, 2, 4, 7)],
    *[pytest.param(RECTANGLE, order, LEVEL, id=f"rectangle {order}") for order in (1, 3)],
    *[pytest.param(LINE, order, FRONT, id=f"line {order}") for order in (1, 3)],
    *[pytest.param(dome(), order, RAISED, id=f"dome {order}") for order in (1, 3, 5)],
    *[pytest.param(SPHERE, order, ALL_ROUND, id=f"sphere {order}") for order in (1, 6)],
])
def test_an_encoded_wave_keeps_its_direction_and_level(tmp_path, venue, order, angles):
    layout, speakers = venue
    responses = bed_responses(tmp_path, layout, AMBIX, ambix_gains(order, angles))
    assert field.degrees_between(heard_from(responses, speakers), directions(angles)).max() < 5
    levels = heard_db(responses, speakers)
    assert np.ptp(levels) < 1 and np.abs(levels).max() < 1.5


def test_the_convention_is_that_of_libspatialaudio(tmp_path):
    gains = spatialaudio_gains(tmp_path, ALL_ROUND)
    assert gains == pytest.approx(ambix_gains(3, ALL_ROUND), abs=1e-4)
    responses = bed_responses(tmp_path, SPHERE[0], AMBIX, gains)
    assert field.degrees_between(heard_from(responses, SPHERE[1]), directions(ALL_ROUND)).max() < 2


def test_the_treble_comes_from_the_right_side_and_keeps_its_power(tmp_path):
    """Away from the reference the loudspeakers add in power. Every channel of order 7 counts here."""
    powers = (bed_responses(tmp_path, SPHERE[0], AMBIX, ambix_gains(7, ALL_ROUND)) ** 2).sum(axis=2) / 3 ** 2
    assert field.degrees_between(powers @ SPHERE[1], directions(ALL_ROUND)).max() < 5
    levels = 10 * np.log10(powers.sum(axis=1))
    assert np.ptp(levels) < 1 and -2.5 < levels.mean() < 0


@pytest.mark.parametrize("venue", [RING, LINE], ids=["ring", "line"])
def test_a_sound_from_where_there_are_no_loudspeakers_keeps_its_level(tmp_path, venue):
    responses = bed_responses(tmp_path, venue[0], AMBIX, ambix_gains(3, [(0, 0), (180, 0), (100, 50), (0, -90)]))
    assert np.abs(heard_db(responses, venue[1], field.disc([0, 0], 0.6, 24)) + 1).max() < 2.5


def test_fuma_has_its_own_order_and_a_weaker_w(tmp_path):
    right, front, up = directions(RAISED).T
    fuma = bed_responses(tmp_path, dome()[0], {"format": "fuma"}, np.c_[np.full(len(up), 0.5 ** 0.5), front, -right, up])
    assert np.abs(fuma - bed_responses(tmp_path, dome()[0], AMBIX, ambix_gains(1, RAISED))).max() < 1e-4


def test_a_turned_bed_is_the_bed_of_the_turned_sounds(tmp_path):
    turned = bed_responses(tmp_path, dome()[0], {**AMBIX, "rotation": 70}, ambix_gains(4, RAISED))
    moved = bed_responses(tmp_path, dome()[0], AMBIX, ambix_gains(4, np.add(RAISED, [70, 0])))
    assert np.abs(turned - moved).max() < 1e-4 * np.abs(moved).max()


def test_a_bed_turns_jumps_and_ends_without_clicks_at_any_period(tmp_path):
    signal = tone(500, 2)[:, None] * ambix_gains(2, [(0, 0)])
    events = [{"time": 0.3, "source": 1, "direction": [1, 0], "seconds": 0.4},
              {"time": 0.9, "source": 1, "direction": [-1, 0]},
              {"time": 1.4, "source": 9, "bed_channel": 20}, {"time": 1.6, "source": 2, "type": "point"}]
    feeds, other = (render_bed(tmp_path, RING[0], AMBIX, signal, "--block", period, events=events) for period in (512, 48))
    assert np.array_equal(feeds, other)
    assert field.spurious_db(feeds[:, RATE // 8:2 * RATE], guard_hz=200) < -55
    for seconds, azimuth in (0.15, 0), (0.79, 90), (1.2, -90), (1.5, -90):
        steady = field.spectra(feeds[:, int(seconds * RATE):][:, :4800], [500])
        assert field.degrees_between(-field.travel(steady, [500], RING[1], [0, 0]), around(azimuth)) < 3


@pytest.mark.parametrize("places", [[[0, 3]], [[-1, 3], [1, 3]], spiral(4, 2), spiral(60, 4)[:15]],
                         ids=["one", "pair", "tetrahedron", "ceiling"])
def test_an_odd_venue_plays_every_direction_at_a_safe_level(tmp_path, places):
    layout, speakers = venue_of(np.array(places, float))
    for order in 1, 5:
        responses = bed_responses(tmp_path, layout, AMBIX, ambix_gains(order, ALL_ROUND))
        powers = ((responses / np.linalg.norm(speakers, axis=1)[:, None]) ** 2).sum(axis=(1, 2))
        assert -12 < 10 * np.log10(powers.min()) and 10 * np.log10(powers.max()) < 6


@pytest.mark.parametrize("mixed_for, venue, rotation", [
    (venue_of(around(22.5 - 45 * np.arange(8), 4)), RECTANGLE, 0),
    (venue_of(around(22.5 - 45 * np.arange(8), 4)), RING, -100),
    (dome(), SPHERE, 30),
], ids=["octophonic", "turned", "dome"])
def test_a_piece_for_another_venue_keeps_its_directions(tmp_path, mixed_for, venue, rotation):
    write_json(tmp_path / "studio.json", mixed_for[0])
    channels = [0, 1, 5, len(mixed_for[1]) - 1]
    responses = bed_responses(tmp_path, venue[0], {"layout": "studio.json", "rotation": rotation},
                              np.eye(len(mixed_for[1]))[channels])
    x, y, z = field.xyz(mixed_for[1])[channels].T
    turned = (x + 1j * y) * np.exp(1j * np.radians(rotation))
    assert field.degrees_between(heard_from(responses, venue[1]), np.c_[turned.real, turned.imag, z]).max() < 3


def test_a_layout_gives_its_channel_numbers_and_subwoofers(tmp_path):
    studio = {"speakers": [{"ring": {"radius": 2, "count": 4}, "channel": 3}], "subwoofers": [{"position": [0, 2], "channel": 1}]}
    write_json(tmp_path / "studio.json", studio)
    bass, unused, _, left = bed_responses(tmp_path, RING[0], {"layout": "studio.json"}, np.eye(6)[:4])
    low, high = np.abs(field.pressure(field.spectra(bass, [50, 1000]), [50, 1000], RING[1], [0, 0])[0])
    assert low == pytest.approx(1, abs=0.25) and high < 0.01
    assert np.abs(unused).max() < 1e-4
    assert field.degrees_between(heard_from(left[None], RING[1]), around(90)) < 1


def test_a_surround_bed_can_be_turned(tmp_path):
    responses = bed_responses(tmp_path, RING[0], {"format": "5.1", "rotation": 45}, np.eye(6)[[0, 2, 5]])
    assert field.degrees_between(heard_from(responses, RING[1]), around(np.array([75, 45, -65]))).max() < 2


def first_wave(feeds, speakers, seat):
    """Below 900 Hz: the direction from which the first 1.5 ms of sound come, and their share of the energy."""
    tones = np.fft.rfftfreq(feeds.shape[1], 1 / RATE)
    spectra = np.fft.rfft(feeds) * np.cos(np.pi / 2 * np.minimum(tones / 900, 1)) ** 2
    step = 0.01
    places = np.array(seat) + [[0, 0], [step, 0], [-step, 0], [0, step], [0, -step]]
    here, right, left, front, back = np.fft.irfft(np.c_[np.zeros(5), field.pressure(spectra[:, 1:], tones[1:], speakers, places)])
    start = np.argmax(np.abs(here) > 0.1 * np.abs(here).max())
    early = slice(start, start + int(0.0015 * RATE))
    rate = np.gradient(here)[early]
    return np.array([rate @ (right - left)[early], rate @ (front - back)[early]]), (here[early] ** 2).sum() / (here ** 2).sum()


@pytest.mark.parametrize("seat", [(-1.5, 0), (1.5, -1.5), (1, 1)])
def test_a_centre_cluster_keeps_a_centred_voice_near_the_middle(tmp_path, seat):
    """Fig. 4.8 of Verheijen 1997. A voice is heard where its first wave comes from."""
    layout, speakers = LINE

    def metres_from_the_middle(**keys):
        towards_voice, share = first_wave(bed_responses(tmp_path, layout, {"format": "stereo", **keys}, [[1, 1]])[0], speakers, seat)
        assert share > 0.1
        return abs(seat[0] + (speakers[0, 1] - seat[1]) * towards_voice[0] / towards_voice[1])

    assert metres_from_the_middle() > 2
    assert metres_from_the_middle(center_db=-3) < 0.7


@pytest.mark.parametrize("bed, channels, reason", [
    (AMBIX, 2, 'this file has 2; choose another "format"'),
    (AMBIX, 18, 'add "channels": 16'),
    (AMBIX, 81, 'add "channels": 64'),
    ({"format": "fuma"}, 9, 'add "channels": 4'),
    ({**AMBIX, "channels": 8}, 9, "use 4, 9, 16"),
    ({**AMBIX, "id": 250}, 16, "pass the limit of 256"),
    ({**AMBIX, "order": ["L", "R"]}, 4, "only stereo, 5.1 and 7.1"),
    ({**AMBIX, "layout": "layout.json"}, 4, "keep one"),
    ({"format": "5.1", "center_db": 0}, 6, "only stereo"),
    ({"layout": "missing.json"}, 2, "missing.json"),
    ({"layout": "scene.json"}, 2, "scene.json"),
])
def test_a_bed_that_cannot_work_is_refused_with_the_cure(tmp_path, bed, channels, reason):
    soundfile.write(tmp_path / "bed.wav", np.zeros((10, channels)), RATE)
    scene = write_json(tmp_path / "scene.json", {"beds": [{**bed, "file": "bed.wav"}]})
    error = json.loads(wfs("check", "--json", "--scene", scene, status=2).stdout)["errors"][0]
    assert reason in error.partition("beds[0]")[2]
