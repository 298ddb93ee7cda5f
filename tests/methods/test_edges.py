"""`edge_cancel`, as in Verheijen 1997, section 2.4."""

import numpy as np
import pytest
from scipy.signal import hilbert

from support import field
from support.methods import LINE, line_of, plane, point, responses, seat_levels
from support.render import RATE, render, tone

# A fixed pre-filter gives the row the same feeds with and without the edge sources.
ROW = line_of(120, 0.1, 2, prefilter={"low_hz": 50, "high_hz": 1700})
METRES = 12


def edge_wave_db(feeds, end, start, degrees):
    """From 250 to 850 Hz, at an angle from the normal towards the row. The end sounds at frame `start`."""
    speakers = ROW[1]
    angle = np.radians(degrees)
    seat = speakers[end] + METRES * np.array([-np.sign(speakers[end, 0]) * np.sin(angle), -np.cos(angle)])
    size = 8192
    tones = np.fft.rfftfreq(size, 1 / RATE)
    band = (tones > 250) & (tones < 850)
    spectrum = np.zeros(len(tones), complex)
    spectrum[band] = field.pressure(np.fft.rfft(feeds, size)[:, band], tones[band], speakers, seat)[0]
    spectrum[band] *= np.hanning(band.sum())
    return field.db(hilbert(np.fft.irfft(spectrum))[start + round(METRES / field.C * RATE)])


@pytest.mark.parametrize("source, end, keys", [
    (plane(0, -1), 0, {}), (plane(0, -1), -1, {"method": "sdm"}), (point(-4, 12), 0, {}),
], ids=["plane", "other end", "point"])
def test_the_edge_wave_falls_around_the_chosen_angle_and_rises_outside(tmp_path, source, end, keys):
    """Figs. 2.19b and 2.21a."""
    plain, cancelled = (responses(tmp_path, {**ROW[0], **more}, {**source, **keys})
                        for more in ({"taper": 0}, {"edge_cancel": 40}))
    start = np.abs(plain[end]).argmax()
    change = {degrees: edge_wave_db(cancelled, end, start, degrees) - edge_wave_db(plain, end, start, degrees)
              for degrees in (35, 40, 45, -50)}
    assert change[40] < -14
    assert max(change[35], change[45]) < -11
    assert change[-50] > 3


@pytest.mark.parametrize("source", [plane(0.5, -1), point(1, 5), point(0, 1.5), point(-7, 4)], ids=str)
def test_the_level_law_holds(tmp_path, source):
    layout, speakers = LINE
    feeds = responses(tmp_path, {**layout, "edge_cancel": 40, "audience": {"radius": 0.3}}, source)
    distance = np.linalg.norm(source.get("position", speakers), axis=-1).mean()
    assert np.abs(seat_levels(feeds, speakers, 125 * 2 ** np.arange(7)) + field.db(distance)).max() < 2


def test_a_source_passes_the_chosen_angle_and_the_end_without_clicks(tmp_path):
    path = [{"time": 0, "position": [-6.5, 5]}, {"time": 2, "position": [-2.5, 4.5]}, {"time": 3.5, "position": [-4, 2]}]
    feeds = render(tmp_path, {**LINE[0], "edge_cancel": 30}, {"path": {"curve": "spline", "points": path}}, tone(400, 3.5))
    assert field.spurious_db(feeds[:, RATE // 4:RATE * 3], guard_hz=200) < -55
