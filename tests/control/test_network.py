"""Ports, TCP, the allow-list and floods."""

import os
import random
import socket
import struct
import subprocess
import sys
import time
from pathlib import Path

import pytest

from support import field
from support.control import (Listener, SlipClient, answers, assert_heard_from, burst, position,
                             refusal, start, start_with_tcp)
from support.live import bundle, free_port, live, message, wait_for  # noqa: F401
from support.programs import BUILD, ROOT, write_json
from support.render import RATE, tone

FLOOD_RATE = 110000  # datagrams a second


def test_tcp_takes_packets_however_they_are_cut(live):
    daemon, port = start_with_tcp(live)
    with SlipClient(port) as client:
        client.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # -2.0 starts with SLIP's end byte.
        for byte in client.frame(message("/wfs/source/1/position", -2.0, 3.0)):
            client.socket.send(bytes([byte]))
        client.socket.sendall(b"".join(client.frame(message("/wfs/source/2/x", n))
                                       for n in range(5000)))
        assert client.ask("/wfs/source/1/position") == [-2, 3, 0]
        assert client.ask("/wfs/source/2/x") == [4999]
    assert daemon.wait_status(lambda status: status["osc"]["clients"] == 0)["osc"]["refused"] == 0


def test_tcp_takes_a_length_before_each_packet(live):
    daemon, port = start_with_tcp(live)
    url = f"osc.tcp://127.0.0.1:{port}"
    subprocess.run(["oscsend", url, "/wfs/source/1/position", "ff", "-2", "3"], check=True)
    wait_for(lambda: position(daemon) == [-2, 3, 0])
    with socket.create_connection(("127.0.0.1", port), 30) as client:
        query, answer = message("/wfs/source/1/x"), message("/wfs/source/1/x", -2.0)
        client.sendall(struct.pack(">I", len(query)) + query)
        assert client.recv(4 + len(answer), socket.MSG_WAITALL) == struct.pack(">I", len(answer)) + answer
    assert daemon.status()["osc"]["refused"] == 0


def liblo_message(address, *words):
    return subprocess.check_output(["oscsend", "-", address, *words])


FOREIGN = [
    b"/eq\0,b\0\0" + struct.pack(">I", 5) + b"curve\0\0\0",
    b"/rgb\0\0\0\0,r\0\0\xff\0\0\xff",
    b"/at\0,t\0\0" + bytes(8),
    b"/eq\0,?\0\0",
    message("/track/Lead vocal/volume", 0.5),
    message("/piste/flûte", 1),
    message("/" + "long" * 100),
    message("no/slash"),
]


def test_a_bundle_loses_only_the_foreign_message(live):
    daemon = start(live, sound=False)
    for n, foreign in enumerate([*FOREIGN, liblo_message("/midi", "m", "00903c7f")], 1):
        refusal(daemon, bundle(message("/wfs/source/1/x", n), foreign, message("/wfs/source/1/y", n)))
        assert position(daemon) == [n, n, 0]
    timed = bundle(*FOREIGN, message("/wfs/source/1/position", 0, 3), at=time.time() + 0.1)
    daemon.send_packet(timed)
    wait_for(lambda: position(daemon) == [0, 3, 0])
    for ours in (message("/wfs/source/2/x 3"), b"/wfs/source/2/name\0\0,r\0\0\xff\0\0\xff"):
        daemon.send_packet(bundle(message("/wfs/source/1/x", 1), ours))
        assert position(daemon) == [0, 3, 0]
        assert "whole bundle" in daemon.status()["osc"]["last_refusal"]


def test_tcp_limits_clients_and_packets(live):
    daemon, port = start_with_tcp(live)
    for stream, reason in [(b"/" * 70000, "64 KiB"), (b"/\xdb\x00", "not valid SLIP"),
                           (struct.pack(">I", 70000), "64 KiB")]:
        with SlipClient(port) as client:
            client.socket.sendall(stream)
            assert client.ask("/wfs/master/mute") is None
        assert reason in daemon.status()["osc"]["last_refusal"]
    clients = [SlipClient(port) for _ in range(33)]
    assert [client.ask("/wfs/master/mute") for client in clients] == [[0]] * 32 + [None]
    for client in clients:
        client.socket.close()


def test_an_http_request_to_the_tcp_port_is_not_obeyed(live):
    daemon, port = start_with_tcp(live)
    with SlipClient(port) as client:
        body = client.frame(message("/wfs/master/gain_db", 24))
        client.socket.sendall(b"POST / HTTP/1.1\r\nContent-Length: %d\r\n\r\n" % len(body) + body)
        assert client.ask("/wfs/master/mute") is None
    assert daemon.ask("/wfs/master/gain_db") == [0]
    assert "does not send OSC" in daemon.status()["osc"]["last_refusal"]


def test_a_tcp_client_that_never_reads_still_gives_cues(live):
    daemon, port = start_with_tcp(live)
    with SlipClient(port) as client:
        client.socket.sendall(client.frame(message("/wfs/status")) * 5000)
        client.socket.sendall(client.frame(message("/wfs/master/mute", 1)))
        wait_for(lambda: daemon.ask("/wfs/master/mute") == [1])


def test_a_reload_opens_ports_and_a_busy_one_leaves_the_old(live):
    daemon, tcp = start_with_tcp(live)
    extra = free_port()

    def configure(*listen):
        write_json(live.folder / "config.json", {
            "layout": "ring.json", "osc": {"listen": [daemon.osc_port, *listen], "tcp": [tcp]}})

    def reload(*listen):
        configure(*listen)
        daemon.send("/wfs/reload")

    # --osc would replace the config's ports.
    daemon.stop()
    configure()
    flag = daemon.command.index("--osc")
    del daemon.command[flag:flag + 2]
    daemon.start("waiting")
    with SlipClient(tcp) as client, Listener(extra) as other:
        reload(extra)
        assert other.ask("/wfs/master/mute") == [0]
        reload(other.own_port)
        daemon.wait_log("cannot listen")
        assert other.ask("/wfs/master/mute") == client.ask("/wfs/master/mute") == [0]


def check_allow_list(live):
    port = free_port(socket.SOCK_STREAM)
    daemon = start(live, sound=False, osc={"tcp": [port], "allow": ["192.0.2.0/25"]})
    for host, allowed in (("192.0.2.200", False), ("192.0.2.100", True)):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
            udp.bind((host, 0))
            udp.sendto(message("/wfs/master/mute", 1), ("127.0.0.1", daemon.osc_port))
            assert daemon.ask("/wfs/master/mute") == [allowed]
            udp.setblocking(False)
            with pytest.raises(BlockingIOError):
                udp.recv(1)
        with SlipClient(port, host) as client:
            assert client.ask("/wfs/master/mute") == ([1] if allowed else None)
    osc = daemon.status()["osc"]
    assert osc["refused"] == 2 and "192.0.2.200" in osc["last_refusal"]


def in_namespace(live, request, check):
    """Runs the test again in a network namespace of its own, where it can have other addresses."""
    if os.environ.get("WFS_TEST_NAMESPACE"):
        return check(live)
    enter = ["unshare", "--map-root-user", "--net"]
    script = 'PATH=$PATH:/sbin; ip link set lo up && ip addr add 192.0.2.1/24 dev lo && exec "$@"'
    subprocess.run([*enter, "sh", "-c", script, "sh", sys.executable, "-m", "pytest", "-p",
                    "no:cacheprovider", f"--basetemp={live.folder}/inner", request.node.nodeid],
                   cwd=ROOT, env={**os.environ, "WFS_TEST_NAMESPACE": "1"}, check=True)


def test_only_allowed_networks_are_heard(live, request):
    in_namespace(live, request, check_allow_list)


def check_own_answers(live):
    daemon = start(live, sound=False)
    flag = daemon.command.index("--osc")
    del daemon.command[flag:flag + 2]
    for own in "0.0.0.0:50011", "127.0.0.1:50011":
        daemon.stop()
        write_json(live.folder / "config.json", {"layout": "ring.json", "osc": {
            "listen": [daemon.osc_port, own], "allow": ["192.0.2.0/25"]}})
        daemon.start("waiting")
        before = daemon.status()["osc"]["received"]
        assert len(answers(daemon, message("/dbaudio1/matrixinput/gain/1", -6.0))) == 1
        with Listener(50011) as direct:
            direct.ask("/wfs/master/mute")
        assert daemon.status()["osc"]["received"] - before == 4


def test_it_does_not_answer_to_a_port_of_its_own(live, request):
    in_namespace(live, request, check_own_answers)


GROUP = ("239.1.2.3", 58100)


def send_to_group(own_host, packet, interface="lo"):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.bind((own_host, 0))
        choice = struct.pack("8xi", socket.if_nametoindex(interface))
        udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, choice)
        udp.sendto(packet, GROUP)


def check_multicast(live):
    daemon = start(live, sound=False)
    daemon.stop()
    flag = daemon.command.index("--osc")
    del daemon.command[flag:flag + 2]

    def configure(*listen):
        write_json(live.folder / "config.json", {"layout": "ring.json", "osc": {
            "listen": ["%s:%d" % GROUP, daemon.osc_port, *listen], "allow": ["192.0.2.0/25"]}})

    def move(own_host, x, interface="lo"):
        """With the values that osc-kreuz sends."""
        send_to_group(own_host, message("/WONDER/source/position", 0, float(x), 3.0, 0.05), interface)

    def is_at(x):
        return position(daemon) == [x, 3, 0]

    # A query to another port can overtake what was sent to the group, so each effect is awaited.
    configure()
    daemon.start("waiting")
    move("192.0.2.100", 1)
    wait_for(lambda: is_at(1), "the move")
    move("192.0.2.200", 2)
    daemon.wait_status(lambda status: status["osc"]["refused"] == 1)
    assert is_at(1)

    configure("0.0.0.0:58100")
    daemon.send("/wfs/reload")
    with Listener(58100) as direct:
        before = direct.status()["osc"]["refused"]
        send_to_group("192.0.2.100", message("/unknown"))
        move("192.0.2.100", 3)
        wait_for(lambda: is_at(3), "the move after the reload")
        assert direct.status()["osc"]["refused"] == before + 1, "each packet arrives once"

    subprocess.run(["sh", "-c", "ip link add late up type veth peer name far && ip link set far up && "
                    "ip addr add 192.0.2.50/32 dev late"], check=True)
    wait_for(lambda: move("192.0.2.50", 4, "late") or is_at(4), "the group on a new interface")


def test_a_multicast_group_is_heard_on_every_interface(live, request):
    in_namespace(live, request, check_multicast)


def nested(depth):
    packet = message("/wfs/master/mute", 1)
    for _ in range(depth):
        packet = bundle(packet)
    return packet


COSTLY = "/wfs/speaker/" + "{,1,2}*" * 30 + "/*"


def test_deep_bundles_and_costly_patterns_are_refused_by_name(live):
    daemon = start(live, sound=False)
    assert "nested" in refusal(daemon, nested(3000))
    assert "too much work" in refusal(daemon, bundle(*[message(COSTLY, 0)] * 200))
    assert "longer than" in refusal(daemon, message("/" + "*a" * 5000, 0))
    assert daemon.ask("/wfs/master/mute") == [0]


def test_a_sender_of_costly_patterns_gets_only_its_share(live):
    ring = {"speakers": [{"ring": {"center": [0, 0], "radius": 50, "count": 4096}}]}
    daemon = start(live, sound=False, flags=["--layout", write_json(live.folder / "big.json", ring)])
    with Listener(daemon.osc_port) as greedy:
        def held_back():
            for _ in range(100):
                greedy.send("/wfs/speaker/*/mute", 0)
            return daemon.status()["osc"]["refused"]
        wait_for(held_back, "a refusal")
        assert "less often" in daemon.status()["osc"]["last_refusal"]
        greedy.send("/wfs/master/gain_db", -3)
        assert daemon.ask("/wfs/master/gain_db") == [-3]


def resident_mib(daemon):
    pages = int(Path(f"/proc/{daemon.process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 2 ** 20


def flood_packets():
    """Nothing here may touch source 1, so the damaged packets keep their address."""
    rng = random.Random(1)
    good = [message(f"/wfs/source/{2 + n % 3}/position", rng.uniform(-5, 5), rng.uniform(-5, 5))
            for n in range(400)]
    damaged = [packet[:24] + rng.randbytes(rng.randrange(24)) for packet in good[:100]]
    far = bundle(good[0], at=time.time() + 3600)
    return (good + damaged + [rng.randbytes(rng.randrange(200)) for _ in range(50)] + [far] * 50 +
            [bundle(*good[:100])] * 4 + [nested(100), message(COSTLY), message("/wfs/status")])


def flood(daemon, seconds):
    """Returns how long the sender needed for that many seconds' worth."""
    packets = b"".join(struct.pack("=I", len(packet)) + packet for packet in flood_packets())
    command = [BUILD / "tests/helpers/flood", daemon.osc_port, FLOOD_RATE, seconds * FLOOD_RATE]
    return float(subprocess.check_output([*map(str, command)], input=packets, timeout=120))


def test_a_flood_leaves_sound_memory_and_log_in_order(live):
    daemon = start(live)
    daemon.set("/wfs/source/1/position", 0, 3)
    flood(daemon, 1)
    memory = resident_mib(daemon)
    tape = daemon.tape(tone(500, 60), channels=[1, 2])
    before = daemon.status()["osc"]["received"]
    seconds = flood(daemon, 3)
    read = daemon.status()["osc"]["received"] - before
    sent = 3 * FLOOD_RATE / seconds
    print(f"{sent:.0f} datagrams a second were sent, and {read / seconds:.0f} messages read")
    tape.wait(RATE // 2)
    assert field.spurious_db(tape.stop()[:, 9600:]) < -80

    # AddressSanitizer holds freed memory back on purpose.
    if "libasan" not in Path(f"/proc/{daemon.process.pid}/maps").read_text():
        assert resident_mib(daemon) - memory < 8
    assert daemon.status()["osc"]["refused"] > 1000
    assert daemon.log().count("\n") < 60
    daemon.set("/wfs/source/1/position", -3, 0)
    assert position(daemon) == [-3, 0, 0]
    assert_heard_from(daemon.play(burst())[:, 4800:], [-3, 0])
