"""What holds for every test."""

import os
import shlex
import sys

import pytest

# Tests run side by side, so numpy gets one thread in each.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_xdist_setupnodes(specs):
    """Gives each worker a /dev/shm of its own.

    All JACK servers of a user share one database there. One that ends deletes it, and any JACK
    program that is starting just then crashes.
    """
    enter, leave = ["unshare", "--mount", "--ipc"], []
    if os.geteuid() != 0:
        enter += ["--map-current-user", "--keep-caps"]
        leave += ["setpriv", "--inh-caps=-all", "--ambient-caps=-all"]
    for spec in specs:
        spec.python = shlex.join([*enter, "sh", "-c", 'mount -t tmpfs tmpfs /dev/shm && exec "$@"',
                                  "sh", *leave, sys.executable])


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    fail_if_skipped((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    fail_if_skipped((yield).get_result())


def fail_if_skipped(report):
    """A test that did not run has shown nothing, and nobody reads a count of skips."""
    if report.skipped:
        report.outcome = "failed"
        report.longrepr = f"a missing prerequisite fails a test: {report.longrepr}"
