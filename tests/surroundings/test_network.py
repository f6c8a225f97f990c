"""Nothing leaves the computer."""

import select
import socket
import time
from contextlib import ExitStack

import pytest

from tests.support import table
from tests.surroundings.firewall import Firewall
from tests.surroundings.kernel import linux_only, output_of
from tests.surroundings.main_job import LINGER

pytestmark = linux_only

# Straight through the C library, from a child process, as a library's native code might.
PROBE = """
import ctypes, os, socket, struct, sys
port, libc = int(sys.argv[1]), ctypes.CDLL(None)
to = struct.pack("H", socket.AF_INET) + struct.pack("!H4B8x", port, 127, 0, 0, 1)
if not os.fork():
    libc.connect(libc.socket(socket.AF_INET, socket.SOCK_STREAM, 0), to, len(to))
    os._exit(0)
os.wait()
"""


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0)) as made:
        yield made


def was_reached(server):
    return bool(select.select([server], [], [], 0)[0])


def test_the_firewall_sees_and_stops_native_code(server):
    port = server.getsockname()[1]
    with Firewall().running() as firewall:
        output_of(firewall.python("-c", PROBE, port))
    assert (firewall.attempts, was_reached(server)) == ([("connect", "127.0.0.1", port)], False)
    with Firewall([port]).running() as firewall:
        output_of(firewall.python("-c", PROBE, port))
    assert (firewall.attempts, was_reached(server)) == ([], True)


def test_the_firewall_sees_and_stops_datagrams():
    with socket.socket(type=socket.SOCK_DGRAM) as server, Firewall().running() as firewall:
        server.bind(("127.0.0.1", 0))
        to = server.getsockname()
        for send in (f"sendto(b'x', {to})", f"sendmsg([b'x'], [], 0, {to})"):
            firewall.python("-c", f"from socket import *; socket(type=SOCK_DGRAM).{send}").wait()
        assert not was_reached(server)
    assert firewall.attempts == [("sendto", *to), ("sendmsg", *to)]


def free_ports(count):
    with ExitStack() as stack:
        taken = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in taken]


def playlists(folder, port):
    """Files with the names of sound, which ask FFmpeg to fetch it."""
    url = f"http://127.0.0.1:{port}/a.mp3"
    texts = {
        "hls.m4a": f"#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:9,\n{url}\n#EXT-X-ENDLIST\n",
        "concat.mp3": f"ffconcat version 1.0\nfile {url}\n",
        "sdp.aac": f"v=0\nc=IN IP4 127.0.0.1\nm=audio {port} RTP/AVP 0\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    return [folder / name for name in texts]


def test_no_part_of_the_job_tries_to_reach_the_network(demo, tmp_path, server):
    """The cluster may use its own two ports. Everything else may use none."""
    head, own = ports = free_ports(2)
    address = f"tcp://127.0.0.1:{head}"
    private = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with Firewall().running() as alone, Firewall(ports).running() as firewall:
        lists = playlists(tmp_path, server.getsockname()[1])
        job = alone.python(
            *("-m", "tests.surroundings.main_job", demo, tmp_path, *lists),
            QT_QPA_PLATFORM="offscreen",
        )
        firewall.python("-m", "distributed.cli.dask_scheduler", *private, "--port", head)
        worker = firewall.python(
            *("-m", "distributed.cli.dask_worker", address, *private, "--no-nanny"),
            *("--worker-port", own, "--local-directory", tmp_path),
        )
        assert any("Registered to" in line for line in worker.stderr)
        sound = demo / "media/synthetic-1.wav"
        found = output_of(firewall.python("-m", "tussis", "detect", sound, "--scheduler", address))
        scanned = time.monotonic()
        output_of(job)
        time.sleep(max(scanned + LINGER - time.monotonic(), 0))
        assert worker.poll() is None
    assert table(found)
    assert (tmp_path / "report.pdf").exists()
    assert alone.attempts == []
    # A Dask worker finds its own address by aiming an unused UDP socket at its scheduler's host.
    assert set(firewall.attempts) <= {("connect", "127.0.0.1", 80)}
