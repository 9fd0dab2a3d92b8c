"""Finds and opens the arm's serial port."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import serial
from serial.tools import list_ports

from toro_sim.arm.commands import arm_fault
from toro_sim.model.errors import InputError

if sys.platform == "linux":
    import termios
    import tty

_USB_ID = (0x2341, 0x0042)
"""The Arduino Mega 2560's, so it is no proof of a uArm."""
_BAUD = 115200
_READ_SECONDS, _WRITE_SECONDS = 0.05, 2.0
_HINTS = {
    errno.ENOENT: "there is no such port; plug in the USB cable, or leave --port out to have it found",
    errno.EACCES: "you may not use it; on Linux, join the group dialout and log in again",
    errno.EAGAIN: "another program is using it",
    errno.EBUSY: "another program is using it; on Linux that may be ModemManager",
}


def find_port() -> str:
    """The one port with the arm's USB id. None is opened to find out more, as that would reboot its board."""
    found = sorted(port.device for port in list_ports.comports() if (port.vid, port.pid) == _USB_ID)
    if not found:
        raise InputError("no uArm was found; plug in its USB cable with the button on its base up, or give --port")
    if len(found) > 1:
        raise InputError(f"several ports may be the arm: {', '.join(found)}; choose one with --port")
    return found[0]


def plug_id(name: str) -> str | None:
    """Changes when the cable is plugged in anew. None where `Port.keep_running` has no effect."""
    if sys.platform == "linux":
        with suppress(OSError):
            status = Path(name).stat()
            return f"{status.st_rdev}-{status.st_ino}-{status.st_ctime_ns}"
    return None


class Port:
    """Opening it reboots the board, unless its last user left `keep_running` on."""

    def __init__(self, name: str) -> None:
        self.name = name
        try:
            self._serial = serial.Serial(
                name, _BAUD, timeout=_READ_SECONDS, write_timeout=_WRITE_SECONDS, exclusive=True
            )
        except (OSError, ValueError) as error:
            code = getattr(error, "errno", None)
            hint = _HINTS.get(code or 0, os.strerror(code) if code else "it is no serial port, or is in use")
            raise InputError(f"cannot open {name}: {hint}") from None

    def read(self, *, wait: bool) -> bytes:
        with self._plugged():
            return self._serial.read(self._serial.in_waiting or int(wait))

    def write(self, text: str) -> None:
        with self._plugged():
            self._serial.write(text.encode("ascii"))

    def keep_running(self, keep: bool) -> None:
        """A reboot stops the pump. The board reboots when DTR rises, so leave DTR high even if this process dies."""
        if sys.platform == "linux":
            with suppress(termios.error):  # a lost port shows at the next read
                settings = termios.tcgetattr(self._serial.fileno())
                flags = settings[tty.CFLAG]
                settings[tty.CFLAG] = flags & ~termios.HUPCL if keep else flags | termios.HUPCL
                termios.tcsetattr(self._serial.fileno(), termios.TCSANOW, settings)

    def close(self) -> None:
        with suppress(OSError):
            self._serial.close()

    @contextmanager
    def _plugged(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            raise arm_fault(
                "unplugged", f"the connection on {self.name} was lost: the cable is out, or another program took it"
            ) from None
