import pytest

from support.live import live, unsanitized  # noqa: F401
from support.tape import HELPERS
from support.venue import Venue


@pytest.fixture
def venue(live):  # noqa: F811
    return Venue(live)


@pytest.fixture
def preload(unsanitized):  # noqa: F811
    """The environment that puts a library of tests/helpers into the daemon."""
    def environment(name, **settings):
        return {"LD_PRELOAD": str(HELPERS / f"lib{name}.so"),
                **{key: str(value) for key, value in settings.items()}}
    return environment
