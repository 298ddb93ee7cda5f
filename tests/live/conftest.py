import pytest

from support.live import live  # noqa: F401
from support.programs import WFSD
from support.tape import HELPERS
from support.venue import Venue


@pytest.fixture
def venue(live):  # noqa: F811
    return Venue(live)


@pytest.fixture
def preload():
    """The environment that puts a library of tests/helpers into the daemon."""
    if b"__sanitizer" in WFSD.read_bytes() or b"san_init" in WFSD.read_bytes():
        pytest.skip("a sanitizer must be the first to stand in front of the C library")

    def environment(name, **settings):
        return {"LD_PRELOAD": str(HELPERS / f"lib{name}.so"),
                **{key: str(value) for key, value in settings.items()}}
    return environment
