import subprocess

import pytest

from support.programs import BUILD


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    subprocess.run(["cpack", "-B", folder], cwd=BUILD, check=True, stdout=subprocess.DEVNULL)
    return next(folder.glob("wfsd_*.deb"))


@pytest.fixture(autouse=True)
def journal(service):
    """Prints what the services said during a test, which pytest shows if it fails."""
    yield
    print(service.machine.attempt(
        "journalctl --no-hostname --output=short-monotonic --cursor-file=/root/cursor "
        "--unit='wfsd*' --unit='peer*' | grep -v -e XRun -e 'Process error' | tail -n 120")[1])
