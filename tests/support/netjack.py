"""JACK servers joined by NetJack2, on the loopback of a network namespace of their own."""

import subprocess

import pytest

from support.jack_server import TIED, JackServer, wait_for
from support.live import Live
from support.programs import write_json

# An engine's schedule repeats after this many frames, so daemons started in any cycle keep step.
PERIOD = 1024
# Followers send their feeds back to be recorded, and NetJack2 takes this many periods over that.
ROUND_TRIP = 1


class Network:
    def __init__(self):
        self.holder = subprocess.Popen(
            ["unshare", "--map-current-user", "--keep-caps", "--net", "sh", "-c",
             "PATH=$PATH:/usr/sbin; ip link set lo up && echo up && exec cat"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        if self.holder.stdout.readline() != "up\n":
            self.close()
            pytest.fail("this needs a network namespace")
        self.inside = ["nsenter", "--target", str(self.holder.pid), "--user", "--net",
                       "--preserve-credentials"]

    def close(self):
        self.holder.communicate()


class NetServer(JackServer):
    def __init__(self, folder, network):
        super().__init__(folder)
        self.network = network

    def launch(self, timeout_ms, *driver):
        with open(self.log_file, "a") as log:
            self.process = subprocess.Popen(
                [*self.network.inside, *TIED, "jackd", "--name", self.name, "--no-realtime",
                 "--sync", "--timeout", str(timeout_ms), "-d", *map(str, driver)],
                env=self.environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        wait_for(lambda: self._try("jack_lsp").stdout, "jackd's ports")

    def lead(self):
        self.launch(300, "dummy", "--period", PERIOD)
        self.run("jack_load", "netmanager", "-i", "-a 127.0.0.1")

    def follow(self, name, ports, channels):
        """It waits ten timeouts for a killed client, which must be less than NetJack2 waits."""
        self.launch(60, "net", "-a", "127.0.0.1", "-n", name, "-M", 9000, "-l", ROUND_TRIP,
                    "-C", ports, "-P", channels, "-i", 0, "-o", 0)

    def stop(self):
        """With NetJack2, a server can take many seconds to heed SIGTERM."""
        if self.process:
            self.process.terminate()
            try:
                self.process.wait(1)
                self.process = None
            except subprocess.TimeoutExpired:
                self.kill()


class Cluster:
    """Machines that share `layout.json` in the folder."""

    def __init__(self, folder):
        self.folder, self.network, self.machines = folder, Network(), {}

    def machine(self, name):
        if name not in self.machines:
            self.machines[name] = Live(self.folder, NetServer(self.folder, self.network))
        return self.machines[name]

    def daemon(self, machine, name, **config):
        config = {"layout": "layout.json", "sources": 2, **config}
        file = write_json(self.folder / f"{name}.json", config)
        return self.machine(machine).daemon("--config", file)

    def leader(self, **config):
        self.machine("leader").server.lead()
        return self.daemon("leader", "leader", jack={"inputs": [], "outputs": []}, **config,
                           cluster={"role": "leader", "delay_frames": ROUND_TRIP * PERIOD})

    def follower(self, name, leader, first, last, **config):
        """Returns the daemon, and the ports on the leader's server that carry its feeds."""
        count = last - first + 1
        self.machine(name).server.follow(name, leader.status()["cluster"]["ports"], count)
        daemon = self.daemon(name, name, channels=f"{first}-{last}", cluster={"role": "follower"},
                             **config)
        return daemon, [f"{name}:from_slave_{n + 1}" for n in range(count)]

    def close(self):
        try:
            daemons = [daemon for machine in self.machines.values() for daemon in machine.daemons]
            for daemon in daemons:
                for tape in daemon.tapes:
                    tape.close()
            statuses = [daemon.stop() for daemon in daemons if daemon.process]
            assert not any(statuses)
        finally:
            for machine in self.machines.values():
                machine.close()
            self.network.close()


def wait_link(daemon, state):
    return daemon.wait_status(lambda status: status.get("cluster", {}).get("state") == state)
