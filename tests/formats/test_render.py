"""`wfs render`: the file that it writes, its inputs, its events and its failures."""

import os
import pty
import resource
import signal
import subprocess

import numpy as np
import pytest
import soundfile

from support.formats import RING, save
from support.programs import ROOT, WFS, wfs
from support.render import RATE, tone

PLACE = {"position": [0, 4]}
PINK = {**PLACE, "file": "builtin:pink"}
WAV = {**PLACE, "file": "in.wav"}


def arguments(folder, source, *flags, layout=RING, **scene):
    return ["render", "--layout", save(folder, "layout", layout), "--out", folder / "out.wav",
            "--scene", save(folder, "scene", {"sources": [source], **scene}), *map(str, flags)]


def feeds(folder, *given, **scene):
    wfs(*arguments(folder, *given, **scene))
    return soundfile.read(folder / "out.wav", always_2d=True)[0]


def level_db(samples, start, end):
    return 10 * np.log10(np.mean(samples[int(start * RATE):int(end * RATE)] ** 2) + 1e-30)


def test_it_writes_float_wav_at_the_files_rate_with_no_time_stamp(tmp_path):
    soundfile.write(tmp_path / "in.wav", tone(500, 0.1, rate=44100), 44100)
    feeds(tmp_path, WAV)
    info = soundfile.info(tmp_path / "out.wav")
    assert (info.samplerate, info.channels, info.subtype) == (44100, 16, "FLOAT")
    header = (tmp_path / "out.wav").read_bytes()[:200]
    assert header.startswith(b"RIFF") and b"PEAK" not in header


def test_it_runs_until_a_far_source_has_arrived_whole(tmp_path):
    soundfile.write(tmp_path / "in.wav", tone(500, 0.1), RATE, subtype="FLOAT")
    far = {**WAV, "position": [0, 200]}
    natural = feeds(tmp_path, far)
    long = feeds(tmp_path, far, "--seconds", 2)
    assert len(long) == 2 * RATE and 0.1 + 198 / 343 < len(natural) / RATE < 1.5
    assert np.abs(long[len(natural):]).max() < 1e-4 * np.abs(natural).max()


def test_block_size_and_channel_range_change_no_sample(tmp_path):
    soundfile.write(tmp_path / "in.wav", tone(500, 0.2, rate=44100), 44100)
    events = [{"time": 0.003 * i, "source": 1, "position": [0.01 * i, 4]} for i in range(60)]
    whole = feeds(tmp_path, WAV, "--rate", RATE, events=events)
    for block in 1, 37, 8192:
        part = feeds(tmp_path, WAV, "--rate", RATE, "--block", block, "--channels", "2-3",
                     events=events)
        assert part.any() and np.array_equal(part, whole[:, 1:3])


def test_a_filter_file_gives_each_loudspeaker_its_channel(tmp_path):
    gains = np.linspace(-1, 1, 16)
    soundfile.write(tmp_path / "fir.wav", gains[None], RATE, subtype="FLOAT")
    plain = feeds(tmp_path, PINK, "--seconds", 0.1)
    layout = {"speakers": [{**RING["speakers"][0], "fir": "fir.wav"}]}
    filtered = feeds(tmp_path, PINK, "--seconds", 0.1, layout=layout)
    np.testing.assert_allclose(filtered, plain * gains, atol=1e-4 * np.abs(plain).max())


def test_events_change_source_and_master_on_time(tmp_path):
    events = [{"time": 1.0, "master": {"gain_db": -6}}, {"time": 1.5, "source": 1, "mute": True},
              {"time": 0.5, "source": 1, "gain_db": -10}]
    out = feeds(tmp_path, {**PLACE, "file": "builtin:sine:1000"}, "--seconds", 2, events=events)
    levels = np.array([level_db(out, start + 0.3, start + 0.5) for start in (0, 0.5, 1, 1.5)])
    assert levels[1:3] - levels[0] == pytest.approx([-10, -16], abs=0.1)
    assert levels[3] < levels[0] - 80


def test_more_events_than_the_engine_queues_all_arrive(tmp_path):
    events = [{"time": 0.1, "source": 1, "gain_db": -i / 500} for i in range(5001)]
    out = feeds(tmp_path, {**PLACE, "file": "builtin:sine:1000"}, "--seconds", 0.6, events=events)
    assert level_db(out, 0.4, 0.6) - level_db(out, 0.05, 0.1) == pytest.approx(-10, abs=0.1)


def test_an_event_ends_a_loop_after_its_lap(tmp_path):
    soundfile.write(tmp_path / "in.wav", tone(500, 0.2), RATE, subtype="FLOAT")
    once = feeds(tmp_path, WAV)
    out = feeds(tmp_path, {**WAV, "loop": True}, events=[{"time": 0.5, "source": 1, "loop": False}])
    assert len(out) - len(once) == 0.4 * RATE


@pytest.mark.parametrize("path", sorted((ROOT / "scenes").glob("*.json")), ids=lambda p: p.name)
def test_shipped_scenes_sound_without_limiting(tmp_path, path):
    done = wfs(*arguments(tmp_path, {}, "--scene", path, "--seconds", 1))
    assert "limiters" not in done.stderr
    assert level_db(soundfile.read(tmp_path / "out.wav")[0], 0, 1) > -90


@pytest.mark.parametrize("source, flags, expected", [
    (PINK, [], "sources[0]: this source never ends"),
    (PLACE, [], "nothing to play"),
    (WAV, [], "sources[0].file: "),
    (PINK, ["--channels", "9-17"], "ends at channel 16"),
    (PINK, ["--out", "out.flac"], "the output is WAV"),
    (PINK, ["--out", "scene.json"], "this is an input"),
])
def test_refusals_write_nothing(tmp_path, source, flags, expected):
    assert expected in wfs(*arguments(tmp_path, source, *flags), status=2, cwd=tmp_path).stderr
    assert sorted(os.listdir(tmp_path)) == ["layout.json", "scene.json"]


def test_too_many_channels_are_rendered_in_parts(tmp_path):
    layout = {"speakers": [{**RING["speakers"][0], "channel": 1020}]}
    refused = wfs(*arguments(tmp_path, PINK, "--seconds", 0.1, layout=layout), status=2)
    assert "limit of 1024" in refused.stderr and "--channels 1-1024" in refused.stderr
    part = feeds(tmp_path, PINK, "--seconds", 0.1, "--channels", "1-1024", layout=layout)
    assert part[:, 1019].any() and not part[:, :1019].any()


def assert_old_output_is_all_there_is(folder):
    assert sorted(os.listdir(folder)) == ["layout.json", "out.wav", "scene.json"]
    assert (folder / "out.wav").read_text() == "old"


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (tmp_path / "out.wav").write_text("old")
    done = wfs(*arguments(tmp_path, PINK, "--seconds", 1), status=1,
               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20)))
    assert "out.wav: cannot write it" in done.stderr
    assert_old_output_is_all_there_is(tmp_path)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_shows_progress_and_an_interrupt_keeps_the_old_file(tmp_path, number):
    (tmp_path / "out.wav").write_text("old")
    screen, terminal = pty.openpty()
    with subprocess.Popen([WFS, *arguments(tmp_path, PINK, "--seconds", 600)], stderr=terminal,
                          preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as process:
        os.close(terminal)
        shown = os.read(screen, 100)
        process.send_signal(number)
        assert process.wait(60) == -number
    os.close(screen)
    assert b"Rendering" in shown
    assert_old_output_is_all_there_is(tmp_path)
