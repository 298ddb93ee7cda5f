"""A show sounds the same live and in `wfs render`, and its answers say what is heard."""

import signal
import time

import numpy as np
import pytest
import soundfile

from support.live import bundle, message, wait_for
from support.render import RATE, tone
from support.tones import lag, level
from support.venue import offline, ring, stalled, wait_reloaded

SOURCES = (1, 2, 3)
# All sources stay in front of the second array, so it is silent. A blip on it shows a bundle's frame.
MARKED = {"arrays": [{"name": "main", **ring()}, {"name": "marks", "reference": [0, -8], "speakers": [
    {"line": {"from": [-1, -9], "to": [1, -9], "count": 2}}]}]}
MARK = 9


def assert_same_samples(live, expected):
    """To within -100 dB of the peak."""
    peak = np.abs(expected).max()
    assert peak > 1e-3
    errors = np.abs(live - expected).max(axis=0) / peak
    print("worst error", errors.max())
    wrong = np.flatnonzero(errors > 1e-5)
    spans = [f"{span[0] / RATE:.4f} to {span[-1] / RATE:.4f} s by {errors[span].max():.1e}"
             for span in np.split(wrong, 1 + np.flatnonzero(np.diff(wrong) > 1000)) if len(span)]
    assert not spans, "\n".join(spans)


class RandomShow:
    def __init__(self, venue, seed):
        self.rng = np.random.default_rng(seed)
        self.files = []
        for number, rate in enumerate((RATE, 44100, 32000, RATE)):
            self.files.append(f"noise{number}.wav")
            noise = self.rng.uniform(-0.1, 0.1, int(rate * self.rng.uniform(0.5, 1.5)))
            soundfile.write(venue.folder / self.files[-1], noise, rate, subtype="FLOAT")

    def number(self, low, high):
        """One that OSC's 32 bits carry exactly."""
        return round(self.rng.uniform(low, high) * 64) / 64

    def place(self):
        return [self.number(-4, 4), self.number(-4, 4), 0]

    def source(self, number, file):
        return {"id": number, "file": self.files[file], "loop": bool(self.rng.integers(2)),
                "gain_db": self.number(-30, 0), "mute": False}

    def moving_source(self, number):
        points = [{"time": n * 0.6, "position": self.place()} for n in range(4)]
        curve = str(self.rng.choice(["lines", "spline"]))
        return {**self.source(number, number - 1), "path": {"curve": curve, "points": points}}

    def events(self, seconds, count):
        def change():
            return [{"gain_db": self.number(-20, 0), "seconds": self.number(0, 0.5)},
                    {"gain_db": self.number(-20, 0)}, {"mute": bool(self.rng.integers(2))},
                    {"position": self.place(), "seconds": self.number(0.2, 1), "easing": "out"},
                    {"loop": bool(self.rng.integers(2))}, {"width": self.number(0, 0.3)},
                    {"file": self.files[3], "file_time": self.number(0, 0.3)}][self.rng.integers(7)]
        return [{"time": int(self.rng.integers(1000, seconds * RATE)) / RATE,
                 "source": int(self.rng.choice(SOURCES)), **change()} for _ in range(count)]


def engine_frame_of_tape(daemon, tape):
    """Found while JACK stands still."""
    def both():
        return daemon.status()["engine"]["frames"], tape.frames

    def still():
        before = both()
        time.sleep(0.05)
        return both() == before and (before[0] - before[1]) % 256 == 0 and before
    with stalled(daemon.server):
        engine, recorded = wait_for(still, "JACK to stand still")
    return engine - recorded


def blips(feed):
    """The frames where a signal starts after a silence."""
    sounding = np.flatnonzero(feed)
    return sounding[np.diff(sounding, prepend=-RATE) > 1000]


def record_cues(venue, cues, takes=3):
    """Returns the daemon, the engine's frame at the recording's start, and the recording.

    When JACK is half a second late for a cue, wfsd makes it at once and not on its frame. So a take
    in which the machine lost nearly that much is repeated, before anyone listens to it.
    """
    daemon = venue.start()
    tape = daemon.tape(frames=30 * RATE)
    zero = engine_frame_of_tape(daemon, tape)
    start = time.time() + 0.8
    behind = time.time() - tape.frames / RATE
    for at, *messages in cues:
        daemon.send_packet(bundle(*messages, message(f"/wfs/speaker/{MARK}/test", 0.01), at=start + at))
    time.sleep(start + cues[-1][0] + 0.5 - time.time())
    daemon.wait_status(lambda status: status["osc"]["waiting"] == 0)
    lost = time.time() - tape.frames / RATE - behind
    tape.wait(RATE // 2)
    heard = tape.stop()
    print(f"JACK lost {lost:.2f} s")
    if lost < 0.4 or takes == 1:
        return daemon, zero, heard
    assert daemon.stop() == 0
    return record_cues(venue, cues, takes - 1)


@pytest.mark.parametrize("seed", range(3))
def test_a_random_show_of_timed_cues_gives_the_same_samples(venue, seed):
    show = RandomShow(venue, seed)
    venue.layout(MARKED)
    venue.scene()
    first = [show.moving_source(number) for number in SOURCES]
    # Source 3 walks along x until the last cue stops it where it has come to.
    first[2]["path"] = {"points": [{"time": 0, "position": [-3, 3]}, {"time": 6, "position": [3, 3]}]}
    events = [event for event in show.events(0.9, 10) if event["source"] < 3 or "position" not in event]
    venue.scene(*first, events=events, name="first")
    # Source 1 gets another file and fades in, and the others fade out.
    second = {**show.source(1, 1), "position": show.place()}
    venue.scene(second, name="second")
    move, gain, fade = show.place(), show.number(-12, 0), show.number(0.1, 0.4)
    cues = [(0, message("/wfs/scene/recall", "first")),
            (1.2, message("/wfs/source/2/move", *move, fade), message("/wfs/source/3/gain_db", gain, fade)),
            (1.7, message("/wfs/master/gain_db", gain)),
            (2.2, message("/wfs/scene/recall", "second", fade))]

    daemon, zero, heard = record_cues(venue, cues)
    marks = blips(heard[MARK - 1])
    assert len(marks) == len(cues) and daemon.status()["osc"]["refused"] == 0

    def expected(delay):
        """The same show as one scene, given the frames by which a blip follows its bundle."""
        times = (zero + marks - delay) / RATE
        late = [{**event, "time": times[0] + event["time"]} for event in events]
        sources = [{"id": source["id"], "path": {**source["path"], "points": [
            {**point, "time": times[0] + point["time"]} for point in source["path"]["points"]]}}
            for source in first]
        return offline(venue, (zero + heard.shape[1]) / RATE, *sources, events=[
            *({"time": times[0], "source": source["id"],
               **{key: source[key] for key in ("file", "loop", "gain_db")}} for source in first),
            *(event for event in late if event["time"] < times[3]),
            {"time": times[1], "source": 2, "position": move, "seconds": fade},
            {"time": times[1], "source": 3, "gain_db": gain, "seconds": fade},
            {"time": times[2], "master": {"gain_db": gain}},
            {"time": times[3], "source": 1, "mute": True, "width": 0,
             **{key: second[key] for key in ("file", "loop", "gain_db")}},
            {"time": times[3], "source": 1, "mute": False, "seconds": fade},
            {"time": times[3], "source": 1, "position": second["position"], "seconds": fade,
             "easing": "in_out"},
            {"time": times[3], "source": 3, "position": [times[3] - times[0] - 3, 3]},
            *({"time": times[3], "source": number, "mute": True, "seconds": fade} for number in (2, 3)),
        ])[:MARK - 1, zero:]

    heard = heard[:MARK - 1]
    delay = lag(expected(0), heard)
    assert 0 < delay < 256
    print("cues at", (marks - delay) / RATE, *sorted(events, key=lambda event: event["time"]), sep="\n")
    assert_same_samples(heard, expected(delay))


@pytest.mark.parametrize("seed", range(2))
def test_a_freewheeling_export_gives_the_same_samples(venue, seed):
    show = RandomShow(venue, 10 + seed)
    seconds = 5
    sources = [{**show.moving_source(number), "loop": True} for number in SOURCES]
    sources[0]["path"] = {"circle": {"radius": 3, "period": 2}}
    events = show.events(seconds, 40)
    venue.scene(*sources, events=events, transport=True)
    daemon = venue.start()
    expected = offline(venue, seconds, *sources, events=events)
    print(*sorted(events, key=lambda event: event["time"]), sep="\n")
    # The second pass starts with all that the first has left behind.
    for _ in range(2):
        assert_same_samples(daemon.export(seconds), expected)
    assert "too slowly" not in daemon.log()


@pytest.mark.parametrize("seed", range(3))
def test_answers_match_the_sound_through_reloads_and_stalls(venue, seed):
    rng = np.random.default_rng(seed)
    pitches = {1: 200, 2: 300, 3: 500}
    for number, pitch in pitches.items():
        soundfile.write(venue.folder / f"{number}.wav", tone(pitch, 1, 0.05), RATE, subtype="FLOAT")

    def source(number, **keys):
        return {"id": number, "file": f"{number}.wav", "loop": True, **keys}

    def place():
        return rng.uniform([-3, 2, 0], [3, 4, 0]).tolist()

    for name in ("scene", "other"):
        venue.scene(*(source(number, position=place()) for number in SOURCES), name=name, events=[
            {"time": n / 40, "source": 1 + n % 3, "gain_db": rng.uniform(-20, 0), "seconds": n % 2 / 10}
            for n in range(20)])
    daemon = venue.start("--state", venue.state, "--threads", 2)

    def command():
        number = int(rng.choice(SOURCES))
        return message(*[
            (f"/wfs/source/{number}/mute", int(rng.random() < 0.3)),
            (f"/wfs/source/{number}/gain_db", rng.uniform(-20, 0), rng.uniform(0, 0.2)),
            (f"/wfs/source/{number}/move", *place(), rng.uniform(0, 0.2)),
            (f"/wfs/source/{number}/x", rng.uniform(-3, 3)),
            (f"/wfs/source/{number}/time", rng.uniform(0, 0.5)),
            ("/wfs/master/gain_db", rng.uniform(-10, 0)),
            ("/wfs/scene/recall", str(rng.choice(["scene", "other"])), rng.uniform(0, 0.1)),
            ("/wfs/scene/store", "copy"), ("/wfs/subscribe", 0.2), ("/wfs/status",),
        ][rng.choice(10, p=[0.25, 0.25, 0.1, 0.1, 0.05, 0.1, 0.06, 0.03, 0.03, 0.03])])

    daemon.set("/wfs/record/start", "take")
    for turn in range(3):
        daemon.send("/wfs/reload")
        for step in range(60):
            if step % 20 == 10:
                daemon.server.process.send_signal(signal.SIGSTOP)
            daemon.send_packet(bundle(command(), command(), at=time.time() + rng.uniform(0, 0.08))
                               if rng.random() < 0.5 else command())
            time.sleep(rng.uniform(0, 0.02))
            if step % 20 == 18:
                daemon.server.process.send_signal(signal.SIGCONT)
        daemon.ask("/wfs/master/mute")
        wait_reloaded(daemon, turn + 1)
        daemon.wait_status(lambda status: status["osc"]["waiting"] == 0)
        heard = daemon.record(1.3)[:, -RATE // 5:]

        said = [source(number, **{key: daemon.ask(f"/wfs/source/{number}/{key}")[0] for key in ("gain_db",)},
                       mute=daemon.ask(f"/wfs/source/{number}/mute") == [1],
                       position=daemon.ask(f"/wfs/source/{number}/position")) for number in SOURCES]
        master = 10 ** (daemon.ask("/wfs/master/gain_db")[0] / 20)
        expected = master * offline(venue, 0.4, *said)[:, -RATE // 5:]
        for pitch in pitches.values():
            assert [level(feed[None], pitch) for feed in heard] == pytest.approx(
                [level(feed[None], pitch) for feed in expected], rel=0.03, abs=1e-5)
    daemon.set("/wfs/record/stop")
    assert daemon.status()["osc"]["refused"] == 0
