"""Every example that is shipped plays through a real JACK server."""

import numpy as np
import pytest

from support.live import live  # noqa: F401
from support.programs import LAYOUTS, ROOT
from support.tones import steady
from support.venue import hear

CONFIGS = sorted((ROOT / "configs").glob("*.json"))
ALL_LAYOUTS = sorted(LAYOUTS.glob("*.json"))
SCENES = sorted((ROOT / "scenes").glob("*.json"))


def name(path):
    return path.name


def assert_untroubled(daemon):
    status = daemon.status()
    assert status["last_error"] == "" and status["nonfinite"] == 0


@pytest.mark.parametrize("config", CONFIGS, ids=name)
def test_a_config_plays(live, config):  # noqa: F811
    daemon = live.daemon("--config", config, "--web", "off")
    hear(daemon, np.any)
    assert_untroubled(daemon)


@pytest.mark.parametrize("layout", ALL_LAYOUTS, ids=name)
def test_a_layout_plays(live, layout):  # noqa: F811
    daemon = live.daemon("--layout", layout, "--sources", 1, "--no-connect")
    daemon.set("/wfs/source/1/position", 0.0, 20.0)
    assert daemon.play(steady(0.4)).any()
    assert_untroubled(daemon)


@pytest.mark.parametrize("scene", SCENES, ids=name)
def test_a_scene_plays(live, scene):  # noqa: F811
    daemon = live.daemon("--layout", LAYOUTS / "ring56.json", "--scene", scene, "--no-connect")
    hear(daemon, np.any)
    assert_untroubled(daemon)


def test_no_example_or_unit_escapes():
    """The others are started by the manual's commands, which tests/service runs."""
    manual = (ROOT / "docs/install.md").read_text() + (ROOT / "docs/cluster.md").read_text()
    commands = [line for line in manual.splitlines() if line.startswith("sudo ")]
    shipped = [*(ROOT / "configs").rglob("*.*"), *(ROOT / "scenes").rglob("*.json")]
    for path in set(shipped) - {*CONFIGS, *ALL_LAYOUTS, *SCENES}:
        assert any(str(path.relative_to(ROOT)) in line for line in commands), path
    for unit in (ROOT / "packaging/systemd").glob("*.service"):
        assert any("enable" in line and unit.stem in line.split() for line in commands), unit
