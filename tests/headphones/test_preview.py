"""`wfs render --binaural`, against the HRTF as libmysofa itself gives it."""

import ctypes
import functools
from pathlib import Path

import numpy as np
import pytest

from support.programs import LAYOUTS, ROOT, wfs
from support.render import RATE, impulse, render, tone

SOFA = Path("/usr/share/libmysofa/default.sofa")
RING = LAYOUTS / "ring56.json"
RECTANGLE = LAYOUTS / "rectangle160.json"


@functools.cache
def open_head():
    library = ctypes.CDLL("libmysofa.so.1")
    library.mysofa_open.restype = ctypes.c_void_p
    length = ctypes.c_int()
    head = library.mysofa_open(bytes(SOFA), ctypes.c_float(RATE), ctypes.byref(length),
                               ctypes.byref(ctypes.c_int()))
    return library, ctypes.c_void_p(head), length.value


def measured(azimuth):
    """Both ears' responses to a real source in that direction."""
    library, head, length = open_head()
    ears, delays = np.zeros((2, length), np.float32), np.zeros((2, 1), np.float32)
    place = 1.4 * np.cos(np.radians(azimuth)), 1.4 * np.sin(np.radians(azimuth)), 0
    library.mysofa_getfilter_float(head, *map(ctypes.c_float, place),
                                   *(row.ctypes for row in [*ears, *delays]))
    assert not delays.any()
    return ears


def time_difference_us(ears):
    """The peak of the ears' cross-correlation from 100 Hz to 1 kHz, each frequency alike."""
    frequencies = np.fft.rfftfreq(1 << 15, 1 / RATE)
    band = (frequencies > 100) & (frequencies < 1000)
    left, right = np.fft.rfft(ears, 1 << 15)[:, band]
    lags = np.arange(-1000, 1000)
    phases = np.angle(left * right.conj()) - 2e-6 * np.pi * np.outer(lags, frequencies[band])
    return lags[np.cos(phases).sum(1).argmax()]


def towards(azimuth, distance):
    return distance * np.array([-np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])


def check_direction(folder, layout, source, azimuth, *flags):
    ears = render(folder, layout, source, impulse(), "--binaural", *flags)
    error = time_difference_us(ears) - time_difference_us(measured(azimuth))
    print(f"azimuth {azimuth}: {time_difference_us(ears)} us, off by {error}")
    assert abs(error) <= 50


@pytest.mark.parametrize("layout, distance", [(RING, 4), (RECTANGLE, 8), (RECTANGLE, 1.5)])
def test_the_time_difference_is_that_of_the_true_direction(tmp_path, layout, distance):
    for azimuth in [0, 15, 30, 45, 60, 90, 135, 180, -20, -75, -110]:
        check_direction(tmp_path, layout, {"position": list(towards(azimuth, distance))}, azimuth)


def test_a_plane_wave_comes_from_one_side_in_every_seat(tmp_path):
    source = {"type": "plane", "direction": list(-towards(30, 1))}
    for seat in ["0,0", "1,-0.5", "-1.2,1"]:
        check_direction(tmp_path, RECTANGLE, source, 30, "--seat", seat)


def test_a_source_stays_in_its_place_as_the_listener_moves_and_turns(tmp_path):
    source = {"position": [0, 6]}
    check_direction(tmp_path, RECTANGLE, source, 15, "--seat", f"{6 * np.tan(np.radians(15))},0")
    check_direction(tmp_path, RECTANGLE, source, -50, "--azimuth", 50)


def test_the_subwoofers_are_heard_at_the_level_of_the_law(tmp_path):
    layout = {"speakers": [{"ring": {"center": [0, 0], "radius": 1.5, "count": 32}}],
              "subwoofers": [{"position": [1, 2], "channel": 40}]}

    def level(*flags):
        ears = render(tmp_path, layout, {"position": [0, 4]}, tone(45, 1), "--binaural", *flags)
        return 20 * np.log10(np.abs(ears[:, RATE // 2:RATE]).max() / (0.01 / 4))
    assert level() == pytest.approx(0, abs=2)
    assert level("--channels", "1-32") < -15


def test_the_file_is_whole_and_the_same_at_any_block_size(tmp_path):
    def ears(*flags):
        return render(tmp_path, RING, {"position": [2, 3]}, tone(500, 0.1), "--binaural", *flags)
    whole = ears()
    assert len(whole) == 2 and np.abs(whole).max() > 1e-3 and np.abs(whole[:, -64:]).max() < 1e-8
    assert np.array_equal(whole, ears("--block", 37, "--threads", 2, "--hrtf", SOFA))
    assert np.array_equal(whole[:, :2400], ears("--seconds", 0.05))


def test_bad_requests_are_refused_by_name(tmp_path):
    (tmp_path / "cut.sofa").write_bytes(SOFA.read_bytes()[:300000])
    (tmp_path / "empty.sofa").touch()
    for flags, words in [(["--seat", "1,1"], "add --binaural"),
                         (["--binaural", "--seat", "1500,0"], "in metres"),
                         (["--binaural", "--hrtf", "none.sofa"], "none.sofa: No such file"),
                         (["--binaural", "--hrtf", "cut.sofa"], "cut.sofa: not a SOFA file"),
                         (["--binaural", "--hrtf", "empty.sofa"], "empty.sofa: not a SOFA file"),
                         (["--binaural", "--hrtf", "."], "not a SOFA file"),
                         (["--binaural", "--hrtf", RING], "not a SOFA file")]:
        done = wfs("render", "--layout", RING, "--scene", ROOT / "scenes" / "demo.json",
                   "--seconds", 1, "--out", "out.wav", *flags, status=2, cwd=tmp_path)
        assert words in done.stderr
        assert not (tmp_path / "out.wav").exists()
