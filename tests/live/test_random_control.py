"""wfsd under random control. scripts/sanitize runs this under ASan and TSan, which report through
its exit status. WFS_SEED and WFS_ROUNDS give other and longer runs."""

import os

from support.random_control import RandomControl

SEED = int(os.environ.get("WFS_SEED", 1))
ROUNDS = int(os.environ.get("WFS_ROUNDS", 14))


def test_it_outlives_random_control_a_lost_server_and_a_restart(venue):
    control = RandomControl(venue, SEED)
    daemon = venue.start(*control.flags)
    control.run(daemon, ROUNDS)

    daemon.server.stop()
    daemon.wait_status(lambda status: status["state"] == "waiting")
    for _ in range(50):
        daemon.send_packet(control.packet())
    daemon.server.start(rate=44100)
    daemon.wait_status(lambda status: status["state"] == "running")
    control.run(daemon, 3)
    status = daemon.status()
    assert status["reloads"] > 0 and status["nonfinite"] == 0
    assert status["osc"]["refused"] < status["osc"]["received"] / 3

    assert daemon.stop() == 0, daemon.log()
    daemon.start()
    assert "restored the show" in daemon.log()
    control.run(daemon, 1)
