"""The Debian package and `cmake --install`, unpacked into folders of their own."""

import gzip
import json
import os
import re
import shutil
import subprocess

import jsonschema
import numpy as np
import pytest

from support.live import live, unsanitized  # noqa: F401
from support.programs import BUILD, ROOT, wfs
from support.venue import hear


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, timeout=300,
                          **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def check_contents(root):
    for pattern in ["usr/bin/wfs", "usr/include/wfs/*.h", "usr/lib/**/libwfs.so.*",
                    "usr/lib/**/pkgconfig/*.pc", "usr/lib/**/cmake/wfs/*.cmake",
                    "usr/lib/lv2/wfsd.lv2/panner.so",
                    "usr/lib/sysusers.d/wfsd.conf", "usr/share/bash-completion/completions/wfsd",
                    "usr/share/wfsd/schemas/layout.schema.json", "usr/share/wfsd/scenes/demo.json",
                    "usr/share/man/man5/wfs-layout.5.gz", "usr/share/man/man5/wfs-scene.5.gz",
                    "usr/share/man/man5/wfsd-config.5.gz", "usr/share/man/man7/wfs-osc.7.gz",
                    "usr/share/man/man7/wfsd-cluster.7.gz",
                    "usr/share/wfsd/configs/cluster/follower.env", "etc/wfsd/jack.env"]:
        assert list(root.glob(pattern)), pattern
    assert "--seconds" in run("man", "-l", root / "usr/share/man/man1/wfs.1.gz")
    assert r"\-\-state" in gzip.open(root / "usr/share/man/man1/wfsd.1.gz", "rt").read()
    assert "56" in run(root / "usr/bin/wfs", "check", "--config", root / "etc/wfsd/wfsd.json")


def check_manual_pages_fit(root):
    for page in root.glob("usr/share/man/*/*.gz"):
        text = run("man", "-l", page, env={**os.environ, "MANWIDTH": "80", "LC_ALL": "C.UTF-8"})
        assert [line for line in text.splitlines() if len(line) > 80] == [], page.name


def check_hardening(root):
    for program in *root.glob("usr/bin/*"), *root.glob("usr/libexec/*"), *root.glob("usr/**/*.so*"):
        headers = run("readelf", "--wide", "--segments", "--dynamic", "--dyn-syms", program)
        for sign in "type is DYN", "GNU_RELRO", "BIND_NOW", "__stack_chk_fail", "printf_chk":
            assert sign in headers, (program.name, sign)


def check_units(root):
    """In a root that has systemd's own units, and the other programs that ours name."""
    shutil.copytree("/lib/systemd/system", root / "lib/systemd/system", symlinks=True,
                    dirs_exist_ok=True, ignore=shutil.ignore_patterns("wfsd*", "*.wants"))
    for program in "jack_unload", "sh":
        shutil.copy(shutil.which(program), root / "usr/bin")
    assert run("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", f"--root={root}",
               "wfsd.service", "wfsd-jack.service", "wfsd-leader.service",
               "wfsd-follower.service") == ""
    assert "Creating user 'wfsd'" in run("systemd-sysusers", "--dry-run", f"--root={root}")


def check_library(prefix, folder):
    """A user's program builds against it, by pkg-config and by CMake."""
    folder.mkdir()
    (folder / "user.c").write_text("#include <stdio.h>\n#include <wfs/wfs.h>\n"
                                   "int main(void) { return puts(wfs_version()) < 0; }\n")
    (folder / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.16)\nproject(user C)\nfind_package(wfs 0.1 REQUIRED)\n"
        "add_executable(user user.c)\ntarget_link_libraries(user wfs::wfs)\n")
    run("cmake", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}", ".", cwd=folder)
    run("ninja", cwd=folder)
    assert run(folder / "user") == run(prefix / "bin/wfsd", "--version").removeprefix("wfsd ")
    flags = run("pkg-config", "--cflags", "--libs", next(prefix.glob("lib/**/wfs.pc")))
    run("cc", "user.c", *flags.split(), cwd=folder)


def test_the_package(tmp_path, unsanitized):  # noqa: F811
    run("cpack", "-B", tmp_path, cwd=BUILD)
    package, = tmp_path.glob("wfsd_*.deb")
    run("lintian", "--fail-on", "error", package)
    assert "libjack" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    check_contents(tmp_path / "root")
    check_manual_pages_fit(tmp_path / "root")
    check_hardening(tmp_path / "root")
    check_units(tmp_path / "root")
    check_library(tmp_path / "root/usr", tmp_path / "user")


def test_an_installed_copy_runs_and_keeps_its_settings(live, tmp_path):  # noqa: F811
    prefix = tmp_path / "opt"
    (prefix / "etc/wfsd").mkdir(parents=True)
    (prefix / "etc/wfsd/layout.json").write_text("the venue's own")
    run("cmake", "--install", BUILD, "--prefix", prefix)
    assert (prefix / "etc/wfsd/layout.json").read_text() == "the venue's own"

    program = prefix / "bin/wfsd"
    daemon = live.daemon("--config", prefix / "share/wfsd/configs/wfsd.json", "--web", "off",
                         program=program)
    hear(daemon, np.any)
    with open(f"/proc/{daemon.process.pid}/maps") as maps:
        assert str(ROOT) + os.sep not in maps.read()


def test_an_install_under_a_prefix_saves_its_state_and_scenes_there(live, tmp_path):  # noqa: F811
    prefix = tmp_path / "wfsd"
    run("cmake", "--install", BUILD, "--prefix", prefix)
    daemon = live.daemon("--config", prefix / "etc/wfsd/wfsd.json", "--web", "off",
                         program=prefix / "bin/wfsd")
    daemon.set("/wfs/source/1/gain_db", -7.25)
    daemon.set("/wfs/scene/store", "first")
    assert daemon.stop() == 0
    for name in "state.json", "scenes/first.json":
        assert "-7.25" in (prefix / "var/lib/wfsd" / name).read_text()


@pytest.mark.parametrize("words, expected", [
    (["wfs", "re"], "render"), (["wfs", "render", "--sce"], "--scene"),
    (["wfs", "plot", "wa"], "wavefront"), (["wfsd", "--no"], "--no-connect"),
])
def test_completion(words, expected):
    script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _wfs_complete "$1"; '
              'echo "${COMPREPLY[*]}"')
    assert run("bash", "-c", script, ROOT / "packaging/completion.bash", BUILD / words[0],
               *words[1:]).split() == [expected]


def test_the_schema_and_the_reader_agree(tmp_path):
    schema = json.loads((ROOT / "schemas/config.schema.json").read_text())
    manual = (ROOT / "docs/daemon.md").read_text()
    examples = [json.loads(text) for text in re.findall(r"```json\n(.*?)```", manual, re.S)]
    examples += [json.loads((ROOT / name).read_text())
                 for name in ["configs/wfsd.json", "packaging/etc/wfsd.json"]]
    for config in examples:
        jsonschema.validate(config, schema)
        config.pop("scene", None)
        config["layout"] = str(ROOT / "configs/layouts/rectangle160.json")
        (tmp_path / "config.json").write_text(json.dumps(config))
        wfs("check", "--config", tmp_path / "config.json")
    assert all(f"`{key}" in manual for key in schema["properties"].keys() - {"$schema", "description"})
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"jack": {"output": "system"}}, schema)
