"""Tests run side by side, so numpy gets one thread in each."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
