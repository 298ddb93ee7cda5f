"""A private JACK server with the dummy driver."""

import fcntl
import itertools
import os
import subprocess
import tempfile
import time
from pathlib import Path

PATIENCE = 30
# Goes before a command, so that it does not outlive a test run that is killed.
TIED = ["setpriv", "--pdeathsig", "TERM"]


def wait_for(condition, what="a condition", seconds=PATIENCE):
    """Returns the first true result of `condition`."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.01)
    return result


def end(process):
    """Ends a process that a test started, and returns its exit status."""
    process.terminate()
    try:
        return process.wait(PATIENCE)
    except subprocess.TimeoutExpired:
        process.kill()
        return process.wait()


def _is_served(name):
    return f"/jack_{name}_{os.getuid()}_0\n" in Path("/proc/net/unix").read_text()


def _claim_name():
    """A name that no running test has, and the lock that holds it.

    JACK has room for eight servers, and a killed one keeps its place until its name is used
    again. So names are reused. Servers and daemons inherit the lock, so one that outlives its test
    keeps the name from every other.
    """
    for number in itertools.count(1):
        name = f"wfsd-test-{number}"
        lock = open(Path(tempfile.gettempdir()) / f"{name}.{os.getuid()}.lock", "w")
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if not _is_served(name):
                return name, lock
        except BlockingIOError:
            pass
        lock.close()


class JackServer:
    """Synchronous, so that a busy machine makes cycles late but loses none.

    It waits ten timeouts for a client, so it also stands still that long for one that is killed.
    """

    def __init__(self, folder):
        self.name, self._lock = _claim_name()
        self.environment = {**os.environ, "JACK_DEFAULT_SERVER": self.name,
                            "JACK_NO_START_SERVER": "1", "JACK_NO_AUDIO_RESERVATION": "1"}
        self.log_file = folder / f"{self.name}.log"
        self.process = None
        self.rate = 48000

    def start(self, rate=48000, period=256, playback=2, capture=2, ports=2048):
        self.rate = rate
        with open(self.log_file, "a") as log:
            self.process = subprocess.Popen(
                [*TIED, "jackd", "--name", self.name, "--no-realtime", "--sync",
                 "--timeout", "300", "--port-max", str(ports),
                 "-d", "dummy", "--rate", str(rate), "--period", str(period),
                 "--playback", str(playback), "--capture", str(capture)],
                env=self.environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                pass_fds=self.held())

        def answers():
            assert self.process.poll() is None, self.log_file.read_text()
            return self._try("jack_lsp").stdout
        wait_for(answers, "jackd")
        return self

    def held(self):
        """The descriptors that a process needs to hold this server's name."""
        return [self._lock.fileno()]

    def _try(self, *command, **options):
        """JACK's tools have fixed client names, and two clients of one name that start together
        collide even on different servers. So they take turns."""
        with open(Path(tempfile.gettempdir()) / f"wfsd-test-tools.{os.getuid()}.lock", "w") as turn:
            fcntl.flock(turn, fcntl.LOCK_EX)
            return subprocess.run([*map(str, command)], env=self.environment, text=True,
                                  capture_output=True, timeout=PATIENCE, **options)

    def run(self, *command, **options):
        """Runs one of JACK's tools on this server, and returns what it printed."""
        # A tool fails, or even crashes, if it meets a client that the server is clearing away: the
        # last one of its own name, or one whose ports it is listing.
        for _ in range(20):
            done = self._try(*command, **options)
            if done.returncode == 0:
                break
            time.sleep(0.1)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def connections(self):
        """Every port, with the ports that it is connected to."""
        ports = {}
        for line in self.run("jack_lsp", "--connections").splitlines():
            if line.startswith(" "):
                ports[next(reversed(ports))].append(line.strip())
            else:
                ports[line] = []
        return ports

    def stop(self):
        if self.process:
            end(self.process)
            self.process = None

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process = None

    def close(self):
        self.stop()
        self._lock.close()
