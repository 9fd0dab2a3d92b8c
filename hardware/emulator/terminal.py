"""The board's end of a pseudo-terminal, which stands in for its USB port."""

import ctypes
import os
import struct
import sys
from contextlib import suppress

from toro_sim.model.errors import ToroError

if sys.platform == "win32":
    raise ToroError("the emulator needs pseudo-terminals, which Windows lacks; run it under WSL")

import termios
import tty

_OPENED, _CLOSED = 0x20, 0x08 | 0x10
"""inotify's masks."""


class Terminal:
    """An Arduino resets when DTR is raised. Opening a port raises it, and the last close lowers it if HUPCL is set.

    A pseudo-terminal has no DTR, so it is worked out from opens and closes. Only Linux tells of those.
    """

    def __init__(self) -> None:
        self._master, self._slave = os.openpty()
        self.name = os.ttyname(self._slave)
        os.set_blocking(self._master, False)
        tty.setraw(self._slave)
        settings = termios.tcgetattr(self._slave)
        settings[tty.CFLAG] |= termios.HUPCL
        termios.tcsetattr(self._slave, termios.TCSANOW, settings)
        self._users, self._dtr = 0, False
        self._watches: list[int] = []
        if sys.platform == "linux":
            libc = ctypes.CDLL(None)
            if (watch := libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)) >= 0:
                if libc.inotify_add_watch(watch, os.fsencode(self.name), _OPENED | _CLOSED) >= 0:
                    self._watches.append(watch)
                else:
                    os.close(watch)

    @property
    def descriptors(self) -> list[int]:
        """They turn readable when there is news."""
        return [self._master, *self._watches]

    def read(self) -> tuple[bool, bytes]:
        """Whether DTR was raised, and what was sent."""
        data, raised = _available(self._master), False
        for watch in self._watches:
            for _, mask, _, _ in struct.iter_unpack("iIII", _available(watch)):
                if mask & _OPENED:
                    self._users += 1
                    raised, self._dtr = raised or not self._dtr, True
                elif mask & _CLOSED:
                    self._users = max(0, self._users - 1)
                    if not self._users and termios.tcgetattr(self._slave)[tty.CFLAG] & termios.HUPCL:
                        self._dtr = False
        return raised, data

    def write(self, data: bytes) -> None:
        """As over USB, what is sent to a closed port is lost."""
        if self._users or not self._watches:
            with suppress(BlockingIOError):  # nobody is reading
                os.write(self._master, data)

    def close(self) -> None:
        for descriptor in (*self.descriptors, self._slave):
            os.close(descriptor)


def _available(descriptor: int) -> bytes:
    try:
        return os.read(descriptor, 4096)
    except BlockingIOError:
        return b""
