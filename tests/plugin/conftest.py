import pytest

from support.live import live  # noqa: F401
from support.programs import BUILD


@pytest.fixture
def host_environment(live):  # noqa: F811
    """For a host that finds our plug-in and the LV2 specification, and has a home of its own."""
    specification = live.folder / "lv2"
    specification.mkdir()
    for name in "core", "atom", "time", "units", "port-props", "state", "urid":
        (specification / f"{name}.lv2").symlink_to(f"/usr/lib/lv2/{name}.lv2")
    plain = {key: value for key, value in live.server.environment.items() if "XDG_" not in key}
    return {**plain, "LV2_PATH": f"{BUILD / 'lv2'}:{specification}", "HOME": str(live.folder)}
