"""Sound files from real encoders, whole and damaged, and the channels of beds."""

import struct
import subprocess
import unicodedata

import numpy as np
import pytest
import soundfile

from support.formats import check, refusal, save
from support.programs import wfs
from support.render import RATE, tone

WAV_5_1 = ["L", "R", "C", "LFE", "Ls", "Rs"]
WAV_7_1 = ["L", "R", "C", "LFE", "Lb", "Rb", "Ls", "Rs"]
ENCODERS = {
    "ogg": ["oggenc", "-Q", "-q", "6", "in.wav", "-o"],
    "opus": ["opusenc", "--quiet", "in.wav"],
    "mp3": ["lame", "--quiet", "-V2", "in.wav"],
}
NOISE = np.random.default_rng(1).normal(0, 0.05, 3 * RATE)


def encode(folder, kind, signal, *flags):
    path = folder / f"sound.{kind}"
    if kind in ENCODERS:
        soundfile.write(folder / "in.wav", signal, RATE)
        program, *rest = ENCODERS[kind]
        subprocess.run([program, *flags, *rest, path], cwd=folder, check=True, timeout=120)
    else:
        soundfile.write(path, signal, RATE)
    return path


def play(folder, *flags, count=8, **scene):
    """The feeds of a small ring, shaped (frames, channels), and the warnings."""
    layout = {"speakers": [{"ring": {"radius": 1.5, "count": count}}]}
    done = wfs("render", "--layout", save(folder, "layout", layout), "--out", folder / "out.wav",
               "--scene", save(folder, "scene", scene), *flags)
    return soundfile.read(folder / "out.wav")[0], done.stderr


def source(path, **keys):
    return [{"file": str(path), "position": [0, 4], **keys}]


def seconds_of_sound(feeds):
    level = np.abs(feeds).max(axis=1)
    return np.ptp(np.flatnonzero(level > 0.1 * level.max())) / RATE


def warnings(folder, **scene):
    return " ".join(check(folder, "scene", scene)["warnings"])


def tones(names):
    """A pitch for each channel, low enough for an encoder's LFE to keep it. All play equally loud."""
    return np.stack([np.hanning(RATE // 2) * tone(40 + 10 * WAV_7_1.index(name), 0.5,
                                                  0.006 if name == "LFE" else 0.02)
                     for name in names], 1)


def assert_plays_as_wav(folder, names, path, **keys):
    bed = {"format": "5.1" if len(names) == 6 else "7.1"}
    soundfile.write(folder / "plain.wav", tones(names), RATE)
    right, _ = play(folder, "--seconds", 0.5, beds=[{**bed, "file": "plain.wav"}])
    heard, said = play(folder, "--seconds", 0.5, beds=[{**bed, "file": str(path), **keys}])
    # Two channels that changed places would leave an error of a third or more.
    assert np.linalg.norm(heard - right) < 0.15 * np.linalg.norm(right) and "warning" not in said


@pytest.mark.parametrize("kind", ["ogg", "opus"])
@pytest.mark.parametrize("names", [WAV_5_1, WAV_7_1], ids=["5.1", "7.1"])
def test_a_bed_in_ogg_plays_as_the_wav_that_it_was_made_from(tmp_path, kind, names):
    assert_plays_as_wav(tmp_path, names, encode(tmp_path, kind, tones(names)))


def test_a_bed_takes_its_own_channels_from_an_ogg_file_of_6_1(tmp_path):
    back_centre = np.zeros((RATE // 2, 1))
    signal = np.hstack([tones(WAV_5_1[:4]), back_centre, tones(WAV_5_1[4:])])
    assert_plays_as_wav(tmp_path, WAV_5_1, encode(tmp_path, "ogg", signal))


@pytest.mark.parametrize("names, tag, order", [
    (WAV_5_1, 124, ["C", "L", "R", "Ls", "Rs", "LFE"]),  # Core Audio's MPEG_5_1_D
    (WAV_7_1, 128, ["L", "R", "C", "LFE", "Ls", "Rs", "Lb", "Rb"]),  # and MPEG_7_1_C
], ids=["5.1", "7.1"])
def test_a_files_channel_map_is_followed(tmp_path, names, tag, order):
    path = encode(tmp_path, "caf", tones(order))
    plain = path.read_bytes()
    at = plain.index(b"desc") + 44
    path.write_bytes(plain[:at] + b"chan" + struct.pack(">QHHII", 12, tag, len(order), 0, 0)
                     + plain[at:])
    assert_plays_as_wav(tmp_path, names, path)


def test_a_stated_order_wins_over_the_files(tmp_path):
    film = ["L", "C", "R", "Ls", "Rs", "LFE"]
    soundfile.write(tmp_path / "film.wav", tones(film), RATE, format="WAVEX")
    assert_plays_as_wav(tmp_path, WAV_5_1, "film.wav", order=film)


@pytest.mark.parametrize("bed, expected", [
    ({"format": "stereo", "order": ["L"]}, '"R" is missing'),
    ({"format": "stereo", "order": ["L", "L"]}, '"L" is listed twice'),
    ({"format": "stereo", "order": ["L", "C"]}, "order[1]"),
    ({"format": "ambience", "order": ["L", "R"]}, "only stereo"),
])
def test_an_order_lists_each_channel_once(tmp_path, bed, expected):
    assert expected in refusal(tmp_path, "scene", {"beds": [bed]})


@pytest.mark.parametrize("loud", [slice(0, RATE // 4), slice(RATE, None)], ids=["first", "last"])
def test_all_of_an_mp3_with_no_header_plays(tmp_path, loud):
    signal = tone(500, 3, 0.2)
    signal[loud] += NOISE[loud]  # so that the bit rate varies
    path = encode(tmp_path, "mp3", signal, "-t")
    feeds, said = play(tmp_path, sources=source(path))
    assert seconds_of_sound(feeds) == pytest.approx(3, abs=0.03)
    assert "warning" not in said + warnings(tmp_path, sources=source(path))


def test_an_mp3_with_a_header_loops_without_a_gap(tmp_path):
    path = encode(tmp_path, "mp3", tone(500, 0.2, 0.2))
    feeds, _ = play(tmp_path, "--seconds", 0.7, sources=source(path, loop=True))
    peaks = np.abs(feeds[RATE // 10:]).max(axis=1).reshape(-1, 96).max(axis=1)
    assert peaks.min() > 0.8 * np.median(peaks)


@pytest.mark.parametrize("kind", ["wav", "rf64", "w64", "aiff", "caf", "au", "flac", *ENCODERS])
def test_a_truncated_file_plays_what_it_has_with_a_warning(tmp_path, kind):
    path = encode(tmp_path, kind, NOISE)
    assert warnings(tmp_path, sources=source(path)) == ""
    whole = path.read_bytes()
    path.write_bytes(whole[:len(whole) * 3 // 4])
    feeds, said = play(tmp_path, sources=source(path))
    assert "truncated" in said and "truncated" in warnings(tmp_path, sources=source(path))
    assert 1.5 < seconds_of_sound(feeds) < 2.4 and len(feeds) < 3 * RATE


def test_an_ogg_file_cut_between_two_pages_is_noticed(tmp_path):
    path = encode(tmp_path, "ogg", NOISE)
    path.write_bytes(path.read_bytes().rpartition(b"OggS")[0])
    assert "truncated" in warnings(tmp_path, sources=source(path))


def test_a_file_that_plays_only_in_part_draws_a_warning(tmp_path):
    def warning(path, content):
        path.write_bytes(content)
        return warnings(tmp_path, sources=source(path))
    wav = encode(tmp_path, "wav", NOISE)
    whole = wav.read_bytes()
    for counted in 0, 1:  # as a recorder that died leaves it
        sizes = struct.pack("<I", 36 + 2 * RATE * counted), struct.pack("<I", 2 * RATE * counted)
        unfinished = whole[:4] + sizes[0] + whole[8:40] + sizes[1] + whole[44:]
        assert f"only its first {counted}.00 s" in warning(wav, unfinished)
    for extra in b"iXML" + struct.pack("<I", 9000), b"ID3\3\0\0\0\0":
        assert warning(wav, whole + extra + bytes(9000)) == ""
    links = [encode(tmp_path, "ogg", tone(500, 0.5), "--serial", n).read_bytes() for n in "12"]
    assert "only its first 0.50 s" in warning(tmp_path / "chain.ogg", b"".join(links))


def test_bw64_plays_as_rf64_does(tmp_path):
    path = encode(tmp_path, "rf64", tone(500, 0.1))
    right, _ = play(tmp_path, sources=source(path))
    head, _, samples = path.read_bytes()[4:].partition(b"data")
    metadata = b"axml" + struct.pack("<I", 300001) + b"<ebuCore/>".ljust(300001) + b"\0"
    path.write_bytes(b"BW64" + head + metadata + b"data" + samples)
    heard, said = play(tmp_path, sources=source(path))
    assert right.any() and np.array_equal(heard, right) and "warning" not in said


@pytest.mark.parametrize("on_disk, in_scene", [("NFD", "NFC"), ("NFC", "NFD")])
def test_accents_are_found_in_either_spelling(tmp_path, on_disk, in_scene):
    name = "Bühne/forêt.wav"
    path = tmp_path / unicodedata.normalize(on_disk, name)
    path.parent.mkdir()
    soundfile.write(path, tone(500, 0.1), RATE)
    assert play(tmp_path, sources=source(unicodedata.normalize(in_scene, name)))[0].any()
    assert f"letter case counts here, so write {path}" in warnings(
        tmp_path, sources=source(name.upper()))


@pytest.mark.parametrize("bottom", [-144, "-inf", -np.inf])
def test_a_gain_at_the_bottom_is_silence_in_every_file(tmp_path, bottom):
    def channels_heard(scene=(), array=(), speaker=()):
        line = {"from": [-2, 2], "to": [2, 2], "count": 4}
        layout = {"reference": [0, 0], "arrays": [
            {"name": "main", "speakers": [{"line": line}, {"position": [3, 2], **dict(speaker)}],
             **dict(array)}]}
        wfs("render", "--layout", save(tmp_path, "layout", layout), "--out", tmp_path / "out.wav",
            "--seconds", 0.1, "--scene",
            save(tmp_path, "scene", {"sources": source("builtin:pink"), **dict(scene)}))
        return np.flatnonzero(soundfile.read(tmp_path / "out.wav")[0].any(axis=0)).tolist()
    off = {"gain_db": bottom}
    assert channels_heard() == [0, 1, 2, 3, 4]
    assert channels_heard(speaker=off) == [0, 1, 2, 3]
    assert channels_heard(array=off) == []
    assert channels_heard({"sources": source("builtin:pink", room_db=bottom, **off),
                           "beds": [{"format": "stereo", "center_db": bottom, **off}]}) == []
    assert channels_heard({"sources": source("builtin:pink", sends={"main": bottom})}) == []
    assert channels_heard({"events": [{"time": 0, "master": off}]}) == []


@pytest.mark.parametrize("count", [4, 6, 8])
def test_a_render_is_not_tagged_as_surround(tmp_path, count):
    feeds, _ = play(tmp_path, "--seconds", 0.05, count=count, sources=source("builtin:pink"))
    written = (tmp_path / "out.wav").read_bytes()
    tag, channels, mask = struct.unpack_from("<HH16xI", written, written.index(b"fmt ") + 8)
    assert (tag, channels, mask) == (0xFFFE, count, 0) and feeds.any()


def test_averaging_many_channels_draws_a_warning(tmp_path):
    path = encode(tmp_path, "wav", np.zeros((100, 64)))
    for said in warnings(tmp_path, sources=source(path)), play(tmp_path, sources=source(path))[1]:
        assert "64 channels are averaged, which puts each 36 dB down" in said
    assert warnings(tmp_path, sources=source(path, file_channel=3)) == ""
    assert warnings(tmp_path, sources=source(encode(tmp_path, "wav", np.zeros((100, 2))))) == ""
