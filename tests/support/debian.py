"""The files of a bare Debian 12, from the mirror that this machine's apt uses.

They are made once, in the build's folder `machines`. Remove that folder to make them anew.
"""

import re
import shutil
import subprocess

from support.programs import BUILD

SUITE = "bookworm"
MACHINES = BUILD / "machines"
# What Debian's installer leaves on a server, as far as it concerns a service.
BARE = ["systemd-sysv", "dbus", "libpam-systemd", "sudo", "iproute2"]


def run(*command):
    done = subprocess.run([*map(str, command)], stdin=subprocess.DEVNULL, capture_output=True,
                          text=True, timeout=1800)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


def _mirrors():
    """Nothing on another distribution, where mmdebstrap then chooses."""
    lines = run("apt-get", "indextargets", "--format", "deb $(REPO_URI) $(RELEASE) main",
                "Origin: Debian", "Component: main", "Identifier: Packages").splitlines()
    return sorted({line for line in lines if f" {SUITE}" in line})


def _apt_options():
    wanted = re.compile(r"Acquire::(Check-|https?::Proxy)")
    return [f"--aptopt={line}" for line in run("apt-config", "dump").splitlines()
            if wanted.match(line)]


def bare_system(name, packages, *options):
    """Returns the root of a system with these further packages. `options` are mmdebstrap's."""
    root = MACHINES / name
    if not root.exists():
        unfinished = MACHINES / f"{name}.part"
        shutil.rmtree(unfinished, ignore_errors=True)
        MACHINES.mkdir(exist_ok=True)
        run("mmdebstrap", "--mode=root", "--variant=apt", "--skip=cleanup/apt/lists",
            "--dpkgopt=force-unsafe-io", f"--include={','.join(BARE + packages)}", *_apt_options(),
            *options, SUITE, unfinished, *_mirrors())
        unfinished.rename(root)
    return root


def fetch_dependencies(root, package, *options):
    """Lets apt get what `package` needs, since the system will be booted without a network."""
    needs = run("dpkg-deb", "--field", package, "Depends").strip()
    run("chroot", root,
        "env", "DEBIAN_FRONTEND=noninteractive",
        "apt-get", "satisfy", "--yes", "--no-install-recommends", *options, needs)
