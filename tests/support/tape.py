"""Plays into JACK ports and records from them, with tests/helpers/tape.c."""

import struct
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from support.jack_server import PATIENCE, wait_for
from support.programs import BUILD

HELPERS = BUILD / "tests" / "helpers"


class Tape:
    """Starts at once. Frame 0 of the signal and of the recording lie in the same JACK cycle.

    `cues` is a list of (frame, packet). Each goes to `osc_port` in the first cycle that starts at
    or after its frame, and JACK waits until the daemon, process `pid`, has acted on it.
    """

    def __init__(self, server, folder, frames, record, play_to="-", signal=(), cues=(),
                 osc_port=0, pid=0):
        folder = Path(tempfile.mkdtemp(prefix="tape-", dir=folder))
        self.name = folder.name
        self.length = frames
        np.asarray(signal, np.float32).tofile(folder / "play")
        (folder / "cues").write_bytes(b"".join(
            struct.pack("=II", frame, len(packet)) + packet for frame, packet in cues))
        self._file = folder / "record"
        self._map = np.memmap(self._file, np.uint8, "w+", shape=8 + 4 * frames * len(record))
        self.process = subprocess.Popen(
            [HELPERS / "tape", self.name, folder, *map(str, [frames, osc_port, pid]), play_to,
             *record],
            env=server.environment, stdin=subprocess.PIPE)
        self.wait(1)

    @property
    def frames(self):
        """How many have been recorded."""
        return int(self._map[:8].view(np.uint64)[0])

    def wait(self, frames):
        """Waits until that many more frames have been recorded, and returns the count then."""
        goal = self.frames + frames
        assert goal <= self.length, "the tape has run out"
        return self._wait_until(goal)

    def _wait_until(self, goal):
        def reached():
            assert self.process.poll() is None, "the tape has died"
            return self.frames >= goal
        wait_for(reached, "the recording", PATIENCE + self.length / 10000)
        return self.frames

    def stop(self):
        """What has been recorded, shaped (ports, frames)."""
        # Counted first: closing disconnects the ports one by one, while they still record.
        frames = self.frames
        self.close()
        samples = self._map[8:].view(np.float32).reshape(self.length, -1)
        return np.array(samples[:frames].T, float)

    def finish(self):
        """Waits for the whole length, and returns it as stop() does."""
        self._wait_until(self.length)
        return self.stop()

    def close(self):
        self.process.stdin.close()
        try:
            self.process.wait(5)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._file.unlink(missing_ok=True)
