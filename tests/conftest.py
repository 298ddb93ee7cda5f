"""What holds for every test."""

import os

import pytest

# Tests run side by side, so numpy gets one thread in each.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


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
