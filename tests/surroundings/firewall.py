"""Refusing, and noting, every attempt of a process to reach or to serve the network."""

import errno
import socket
import struct

from tests.surroundings.kernel import Watch, memory

# io_uring would send without any of the others.
_CALLS = ("connect", "bind", "sendto", "sendmsg", "sendmmsg", "io_uring_setup")


def _address(call, pid, arguments):
    """Return the family, host and port that a call names, or None if it names none."""
    at, size = arguments[4:6] if call == "sendto" else arguments[1:3]
    if call in ("sendmsg", "sendmmsg"):
        at, size = struct.unpack("PI", memory(pid, arguments[1], 12))
    if not (at and size):
        return None
    raw = memory(pid, at, min(size & 0xFFFFFFFF, 128))
    family, port = struct.unpack("H", raw[:2])[0], int.from_bytes(raw[2:4], "big")
    host = {socket.AF_INET: raw[4:8], socket.AF_INET6: raw[8:24]}.get(family)
    return family, socket.inet_ntop(family, host) if host else f"family {family}", port


class Firewall(Watch):
    """`attempts` lists what was refused. A cluster may use its `ports` on 127.0.0.1."""

    def __init__(self, ports=()):
        super().__init__(_CALLS, self._refuse)
        self.attempts, self._ports = [], ports

    def _refuse(self, call, pid, arguments):
        if call == "io_uring_setup":
            return errno.ENOSYS
        try:
            address = _address(call, pid, arguments)
        except OSError:  # it has been killed meanwhile
            return errno.ENETUNREACH
        if not address:
            return 0  # On a socket that was let through when it connected.
        family, host, port = address
        if family == socket.AF_NETLINK:
            return 0
        # A local service could look a name up for it. Refused, it asks by itself, and is seen.
        if family == socket.AF_UNIX:
            return errno.ECONNREFUSED if call == "connect" else 0
        is_local = host in ("127.0.0.1", "::1")
        if is_local and (call == "bind" or port in self._ports):
            return 0
        self.attempts.append((call, host, port))
        return errno.ENETUNREACH
