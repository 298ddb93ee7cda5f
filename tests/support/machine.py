"""A Debian 12 machine with a real systemd and no network: a container, or one emulated by qemu.

Its folder /mnt is `shared` on this side. Both kinds need root.
"""

import base64
import fcntl
import os
import select
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from support import debian
from support.jack_server import TIED

USER = "engineer"

# It takes one script at a time as a line of base64, and answers with its status and its output.
AGENT = """\
exec 3<>"$1" 4>&3
[ $# -eq 1 ] || exec 4<>"$2"
echo ready >&4
while read -r script <&3; do
    base64 -d <<<"$script" >/run/agent.sh
    bash -e -o pipefail /run/agent.sh </dev/null >/run/agent.log 2>&1 3>&- 4>&-
    echo "$? $(base64 -w0 /run/agent.log)" >&4
done
"""
AGENT_UNIT = """\
[Unit]
After=multi-user.target
RequiresMountsFor=/mnt
[Service]
ExecStart=bash /root/agent {channel}
[Install]
WantedBy=graphical.target
"""


class Machine:
    """A subclass gives `system()`, `command()`, `CHANNEL` and `PATIENCE`."""

    def __init__(self, folder, package):
        assert os.geteuid() == 0, "this needs root; scripts/test-service asks for it"
        self.folder, self.root, self.shared = folder, folder / "root", folder / "shared"
        self.shared.mkdir(mode=0o755)
        self.process = None
        system = self.system(package)
        # On a slow disk, copying and removing the system would take longer than the tests.
        self.root.mkdir()
        debian.run("mount", "-t", "tmpfs", "-o", "mode=755", "machine", self.root)
        debian.run("cp", "-aT", system, self.root)
        (self.root / "root/agent").write_text(AGENT)
        (self.root / "etc/systemd/system/agent.service").write_text(
            AGENT_UNIT.format(channel=self.CHANNEL))
        (self.root / "etc/hostname").write_text("venue\n")
        (self.root / "etc/hosts").write_text("127.0.0.1 localhost venue\n")
        (self.root / f"etc/sudoers.d/{USER}").write_text(f"{USER} ALL=(ALL) NOPASSWD: ALL\n")
        with open(self.root / "etc/systemd/logind.conf", "a") as settings:
            settings.write("UserStopDelaySec=2\n")  # from a logout to its cleaning up
        debian.run("systemctl", f"--root={self.root}", "enable", "agent.service")
        debian.run("chroot", self.root, "useradd", "--create-home", "--shell=/bin/bash", USER)
        shutil.copy(package, self.root / "home" / USER)
        self.pipes = []
        for name in "agent.in", "agent.out":
            os.mkfifo(self.shared / name, 0o600)
            self.pipes.append(os.open(self.shared / name, os.O_RDWR))

    def _answer(self, seconds):
        deadline, line = time.monotonic() + seconds, b""
        while not line.endswith(b"\n"):
            if select.select([self.pipes[1]], [], [], 1)[0]:
                line += os.read(self.pipes[1], 1 << 16)
            else:
                assert self.process.poll() is None and time.monotonic() < deadline, \
                    "no answer\n" + (self.folder / "console").read_text(errors="replace")[-3000:]
        return line.decode()

    def _send(self, script):
        os.write(self.pipes[0], base64.b64encode(script.encode()) + b"\n")

    def boot(self):
        with open(self.folder / "console", "a") as console:
            self.process = subprocess.Popen([*TIED, *map(str, self.command())],
                                            stdin=subprocess.DEVNULL, stdout=console, stderr=console)
        while self._answer(10 * self.PATIENCE) != "ready\n":
            pass

    def reboot(self):
        self._send("systemctl poweroff")
        self.process.wait(self.PATIENCE)
        self.boot()

    def attempt(self, script, user=None):
        """Returns the exit status and the output. A user gets a login session for it."""
        if user:
            script = f"runuser --login {user} -c {shlex.quote('set -e -o pipefail; ' + script)}"
        self._send(script)
        status, _, output = self._answer(5 * self.PATIENCE).partition(" ")
        return int(status), base64.b64decode(output).decode(errors="replace")

    def run(self, script, user=None):
        status, output = self.attempt(script, user)
        assert status == 0, f"{script}\n{output}"
        return output

    def retry(self, script, text="", user=None):
        """Runs it until it succeeds and prints `text`, and returns that output."""
        deadline = time.monotonic() + self.PATIENCE
        while True:
            status, output = self.attempt(script, user)
            if status == 0 and text in output:
                return output
            assert time.monotonic() < deadline, f"{script}\nnever printed {text!r}, but\n{output}"
            time.sleep(0.2)

    def write(self, path, text):
        self.run(f"base64 -d <<<{base64.b64encode(text.encode()).decode()} >{shlex.quote(path)}")

    def clock(self):
        """The machine's own seconds since its boot."""
        return float(self.run("cat /proc/uptime").split()[0])

    def close(self):
        if self.process:
            self.cut_power()
        for pipe in self.pipes:
            os.close(pipe)
        debian.run("umount", "--lazy", self.root)


class Container(Machine):
    """Boots in seconds. It has no ALSA, and real-time priority only if this machine allows it."""

    CHANNEL = "/mnt/agent.in /mnt/agent.out"
    PATIENCE = 60

    def system(self, package):
        # Without a systemd outside, two containers would share their control groups.
        self.turn = open(Path(tempfile.gettempdir()) / "wfsd-test-container.lock", "w")
        fcntl.flock(self.turn, fcntl.LOCK_EX)
        root = debian.bare_system("container", ["pipewire-jack"])
        debian.fetch_dependencies(root, package, "--download-only")
        return root

    def command(self):
        alone = [] if Path("/run/systemd/system").exists() else ["--keep-unit"]
        return ["systemd-nspawn", "--quiet", "--boot", "--private-network", "--register=no", *alone,
                "--console=pipe", f"--directory={self.root}", f"--bind={self.shared}:/mnt"]

    def cut_power(self):
        pid = self.process.pid
        if self.process.poll() is None:
            for init in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
                os.kill(int(init), signal.SIGKILL)
        self.process.wait()

    def close(self):
        super().close()
        self.turn.close()


class Emulated(Machine):
    """Runs Debian's kernel, and so has ALSA, real-time priority and a disk that can lose power.

    Its clock counts instructions. It thus meets its deadlines however slowly it is emulated,
    unless the host stalls while it is idle.
    """

    CHANNEL = "/dev/virtio-ports/agent"
    PATIENCE = 900
    MODULES = ("cd $1/etc; mkdir -p initramfs-tools/conf.d; cd initramfs-tools; "
               "echo MODULES=list >conf.d/few; printf '%s\\n' virtio_pci virtio_blk ext4 >modules")

    def __init__(self, folder, package):
        super().__init__(folder, package)
        (self.root / "etc/fstab").write_text("shared /mnt 9p trans=virtio,msize=524288 0 0\n")
        (self.root / "etc/modules").write_text("snd-aloop\n")
        (self.root / "etc/security/limits.d/audio.conf").write_text(
            "@audio - rtprio 95\n@audio - memlock unlimited\n")
        debian.run("mke2fs", "-q", "-t", "ext4", "-d", self.root, folder / "disk", "3G")

    def system(self, package):
        root = debian.bare_system("qemu", ["udev", "kmod", "linux-image-amd64", "alsa-utils"],
                                  f"--essential-hook={self.MODULES}")
        # Unpacking them under emulation would take many minutes. The container test does that.
        debian.fetch_dependencies(root, package)
        return root

    def command(self):
        return ["qemu-system-x86_64", "-accel", "tcg", "-icount", "shift=0", "-cpu", "max",
                "-m", 2048, "-nodefaults", "-display", "none", "-serial", "stdio",
                "-kernel", next(self.root.glob("boot/vmlinuz-*")),
                "-initrd", next(self.root.glob("boot/initrd.img-*")),
                "-append", "root=/dev/vda rw console=ttyS0 quiet mitigations=off cryptomgr.notests",
                "-drive", f"file={self.folder}/disk,format=raw,if=virtio",
                "-virtfs", f"local,path={self.shared},mount_tag=shared,security_model=none",
                "-chardev", f"pipe,id=agent,path={self.shared}/agent", "-device", "virtio-serial",
                "-device", "virtserialport,chardev=agent,name=agent"]

    def never_idle(self):
        """Keeps the host's stalls out of its clock, and makes it several times slower."""
        self.run("systemd-run --quiet chrt --idle 0 sh -c 'while :; do :; done'")

    def cut_power(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        super().close()
        (self.folder / "disk").unlink()
