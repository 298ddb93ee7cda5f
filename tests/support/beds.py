"""Renders beds, and measures where and how loud they are heard."""

import subprocess

import numpy as np
import soundfile
from scipy.special import factorial, lpmv

from support import field
from support.methods import AMPLITUDE, band
from support.programs import wfs, write_json
from support.render import RATE

GAP = 4096  # frames from one impulse to the next

ENCODER = """
#include <spatialaudio/Ambisonics.h>
#include <cstdio>
int main() {
    CAmbisonicEncoder encoder;
    encoder.Configure(3, true, 0);
    for (float azimuth, elevation; std::scanf("%f %f", &azimuth, &elevation) == 2;) {
        encoder.SetPosition({DegreesToRadians(azimuth), DegreesToRadians(elevation), 1});
        encoder.Refresh();
        for (unsigned channel = 0; channel < 16; channel++) std::printf("%f ", encoder.GetCoefficient(channel));
    }
}
"""


def spatialaudio_gains(folder, angles):
    """Third-order AmbiX for each azimuth and elevation, by libspatialaudio."""
    subprocess.run(["g++", "-x", "c++", "-", "-o", folder / "encoder", "-lspatialaudio"], input=ENCODER, text=True,
                   check=True)
    lines = "".join(f"{azimuth} {elevation}\n" for azimuth, elevation in angles)
    done = subprocess.run([folder / "encoder"], input=lines, text=True, capture_output=True, check=True)
    return np.array(done.stdout.split(), float).reshape(-1, 16)


def ambix_gains(order, angles):
    """The same for any order, by the definition of AmbiX."""
    azimuth, elevation = np.radians(angles).T
    return np.array([(-1) ** m * np.sqrt((2 - (m == 0)) * factorial(n - abs(m)) / factorial(n + abs(m)))
                     * lpmv(abs(m), n, np.sin(elevation)) * (np.cos(m * azimuth) if m >= 0 else np.sin(-m * azimuth))
                     for n in range(order + 1) for m in range(-n, n + 1)]).T


def render_bed(folder, layout, bed, signal, *flags, **scene):
    """`signal` is shaped (frames, channels), and the result (channels, frames). A plane wave has level 1."""
    soundfile.write(folder / "bed.wav", signal, RATE, subtype="FLOAT")
    scene = {"distance": {"rolloff": 0}, "beds": [{"file": "bed.wav", **bed}], **scene}
    wfs("render", "--layout", write_json(folder / "layout.json", layout), "--scene",
        write_json(folder / "scene.json", scene), "--out", folder / "out.wav", *flags)
    return soundfile.read(folder / "out.wav", always_2d=True)[0].T


def bed_responses(folder, layout, bed, gains):
    """The feeds for an impulse with each row of `gains`, shaped (rows, loudspeakers, frames)."""
    signal = np.zeros((len(gains) * GAP, len(gains[0])))
    signal[::GAP] = AMPLITUDE * np.asarray(gains)
    feeds = render_bed(folder, layout, bed, signal)[:, :len(signal)] / AMPLITUDE
    return feeds.reshape(len(feeds), len(gains), GAP).swapaxes(0, 1)


def _spectra(responses, octaves):
    """At the bins of an FFT that are nearest to twelve tones in each octave."""
    bins = np.round(np.concatenate([band(centre, 1) for centre in octaves]) * GAP / RATE).astype(int)
    return np.fft.rfft(responses)[..., bins], bins * RATE / GAP


def heard_from(responses, speakers, seat=(0, 0)):
    """For each response, the direction from which energy arrives between 180 and 700 Hz."""
    spectra, tones = _spectra(responses, [250, 500])
    return np.concatenate([-field.travel(drive, tones, speakers, seat) for drive in spectra])


def heard_db(responses, speakers, seats=(0, 0)):
    """For each response, the mean of its octave levels from 125 Hz to 8 kHz."""
    spectra, tones = _spectra(responses, 125 * 2 ** np.arange(7))
    powers = np.array([np.abs(field.pressure(drive, tones, speakers, seats)) ** 2 for drive in spectra])
    return 10 * np.log10(powers.reshape(len(spectra), -1, 7, 12).mean(axis=(1, 3))).mean(axis=1)
