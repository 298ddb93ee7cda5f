"""Ports for daemons, which nothing else takes between their choice and their use.

They lie below the range from which the kernel serves clients, and each process of the test run has
a block of its own.
"""

import functools
import itertools
import socket

FIRST, LAST, BLOCK = 20000, 32000, 500


def _bound(kind, port):
    """A socket on that port, or None if it is taken."""
    probe = socket.socket(socket.AF_INET, kind)
    try:
        probe.bind(("127.0.0.1", port))
        return probe
    except OSError:
        probe.close()
        return None


@functools.cache
def _own_block():
    """The socket that holds the block by its first port, and the others, round and round."""
    for first in range(FIRST, LAST, BLOCK):
        if holder := _bound(socket.SOCK_DGRAM, first):
            return holder, itertools.cycle(range(first + 1, first + BLOCK))
    raise AssertionError("too many test processes run at once")


def free_port(kind=socket.SOCK_DGRAM):
    for port in itertools.islice(_own_block()[1], BLOCK):
        if probe := _bound(kind, port):
            probe.close()
            return port
    raise AssertionError("every port of the block is taken")
