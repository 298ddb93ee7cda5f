"""The panner's description, its package, and its life in jalv, LV2's reference host."""

import subprocess

import numpy as np

from support.control import Listener, position, start
from support.jack_server import TIED, end
from support.live import wait_for
from support.programs import BUILD
from support.tape import HELPERS, Tape

BUNDLE = BUILD / "lv2" / "wfsd.lv2"


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def test_lv2_validate():
    assert "Found 0 errors" in run("lv2_validate", *BUNDLE.glob("*.ttl"))


def test_it_has_a_package_of_its_own(tmp_path):
    run("cpack", "--config", "packaging/plugin/package.cmake", "-B", tmp_path, cwd=BUILD)
    package, = tmp_path.glob("wfsd-lv2_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends").split(", ")
    assert {name.split()[0] for name in depends} == {"libc6", "liblo7"}
    run("dpkg-deb", "--raw-extract", package, tmp_path / "root")
    assert sorted(path.name for path in (tmp_path / "root").rglob("*") if path.is_file()) == [
        "changelog.gz", "control", "copyright", "manifest.ttl", "md5sums", "panner.so", "panner.ttl",
        "plugin.md"]
    environment = {"LV2_PATH": tmp_path / "root/usr/lib/lv2"}
    assert run("/usr/bin/lv2ls", env=environment) == "urn:wfsd:panner\n"


def test_in_jalv(live, host_environment):
    daemon = start(live)
    counts = np.memmap(live.folder / "counts", np.uint64, "w+", shape=4)
    guard = {"LD_PRELOAD": HELPERS / "libguard.so", "GUARD_COUNTS": live.folder / "counts"}
    output = live.folder / "jalv.log"
    with open(output, "w") as log:
        jalv = subprocess.Popen(
            [*TIED, "stdbuf", "-oL", "jalv", "-n", "panner", "-c", f"port={daemon.osc_port}",
             "urn:wfsd:panner"], env={**host_environment, **guard}, stdin=subprocess.PIPE,
            stdout=log, text=True, bufsize=1)

    def wait_status(value):
        def shown():
            jalv.stdin.write("monitors\n")
            return output.read_text().rpartition("status = ")[2].startswith(str(value))
        wait_for(shown, f"status {value}")

    def set_controls(**values):
        jalv.stdin.writelines(f"set {name} {value}\n" for name, value in values.items())

    def state():
        return [daemon.ask(f"/wfs/source/2/{key}") for key in ("position", "gain_db", "width", "mute")]

    try:
        wait_status(1)
        signal = np.random.default_rng(1).uniform(-1, 1, 4800).astype(np.float32)
        daemon.tapes.append(Tape(live.server, live.folder, 9600, ["panner:out"], "panner:in", signal))
        through = daemon.tapes[-1].finish()[0]
        assert np.array_equal(np.trim_zeros(through), signal)

        set_controls(x=-2, y=3, z=1, gain_db=-6, width=0.25, mute=1, source=2)
        whole = [[-2, 3, 1], [-6], [0.25], [1]]
        wait_for(lambda: state() == whole, "the controls")

        daemon.set("/wfs/source/2/position", 5, 5)
        set_controls(gain_db=-3)
        whole[1] = [-3]
        wait_for(lambda: state()[1] == [-3], "the gain")
        assert position(daemon, 2) == [5, 5, 0], "only the change is sent"
        live.server.run("jack_transport", input="locate 48000\nquit\n")
        wait_for(lambda: state() == whole, "the whole state after a locate")

        daemon.stop()
        wait_status(0)
        daemon.start()
        wait_for(lambda: state() == whole, "the whole state after a restart")
        set_controls(source=200)
        wait_status(2)
        with Listener(0) as silent:
            set_controls(port=silent.own_port)
            wait_status(0)
        assert counts[0] > 100 and counts[1:].tolist() == [0, 0, 0]
    finally:
        jalv.stdin.close()
        end(jalv)
