"""Streams of bytes to a target: an emulator, a serial port or a TCP connection."""

import os
import selectors
import signal
import socket
import subprocess
import tempfile
import termios
import tty
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from flightcode._support.errors import InputError
from flightcode._support.text import printable

from .errors import LinkTimeoutError, TargetError
from .processors import tool_path

# Becomes the emulator, beside a watcher that ends the process group when the pipe named in $0
# closes. The system closes that pipe however the harness ends, so no emulator outlives it.
_WATCHED = '(read _ < "$0"; kill -s KILL 0) > /dev/null 2>&1 & exec "$@"'


class Line:
    """An open descriptor. No call waits for longer than it is told to."""

    def __init__(
        self,
        name: str,
        descriptor: int,
        *,
        seconds_a_byte: float = 0.0,
        last_words: Callable[[], str] = str,
    ) -> None:
        self.name = name
        self.seconds_a_byte = seconds_a_byte
        self._descriptor = descriptor
        self._last_words = last_words
        os.set_blocking(descriptor, False)

    def exchange(self, outgoing: bytes, timeout_s: float) -> tuple[int, bytes]:
        """Wait until either way is ready. Returns how much was sent, and what was received."""
        wanted = selectors.EVENT_READ | (selectors.EVENT_WRITE if outgoing else 0)
        with selectors.DefaultSelector() as selector:
            selector.register(self._descriptor, wanted)
            ready = sum(events for _, events in selector.select(timeout_s))
        try:
            if ready & selectors.EVENT_READ:
                if received := os.read(self._descriptor, 65536):
                    return 0, received
            else:
                return (os.write(self._descriptor, outgoing) if ready else 0), b""
        except BlockingIOError:
            return 0, b""
        except OSError:
            pass
        raise TargetError(f"{self.name}: the target closed the link{self._last_words()}")


@contextmanager
def emulator_line(name: str, command: Sequence[str]) -> Iterator[Line]:
    """Run a program whose standard input and output are the target's, and end it afterwards."""
    ours, theirs = socket.socketpair()
    watched, lifeline = os.pipe()
    with ours, open(lifeline, "wb"), tempfile.TemporaryFile() as log:
        with theirs, open(watched, "rb"):
            process = subprocess.Popen(
                ["/bin/sh", "-c", _WATCHED, f"/dev/fd/{watched}", *command],
                stdin=theirs.fileno(),
                stdout=theirs.fileno(),
                stderr=log,
                pass_fds=[watched],
                env=os.environ | {"PATH": tool_path()},
                start_new_session=True,
            )

        def last_words() -> str:
            log.seek(0)
            lines = log.read().decode(errors="replace").splitlines()
            return "".join(f"\n  {printable(line)}" for line in lines[-5:])

        try:
            yield Line(name, ours.fileno(), last_words=last_words)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@contextmanager
def serial_line(device: str, baud: int) -> Iterator[Line]:
    """Eight bits, no parity, one stop bit and no flow control."""
    speed = getattr(termios, f"B{baud}", 0)
    if not speed:
        raise InputError(f"baud is {baud}; it must be a standard rate, such as 115200")
    try:
        descriptor = os.open(device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    except OSError as error:
        raise TargetError(f"{device}: cannot be opened: {error.strerror}") from None
    try:
        try:
            settings = termios.tcgetattr(descriptor)
            settings[tty.IFLAG] = settings[tty.OFLAG] = settings[tty.LFLAG] = 0
            settings[tty.CFLAG] = termios.CS8 | termios.CREAD | termios.CLOCAL
            settings[tty.ISPEED] = settings[tty.OSPEED] = speed
            settings[tty.CC][termios.VMIN], settings[tty.CC][termios.VTIME] = 1, 0
            termios.tcsetattr(descriptor, termios.TCSANOW, settings)
        except termios.error:
            raise TargetError(f"{device}: is not a serial port that takes {baud} baud") from None
        yield Line(device, descriptor, seconds_a_byte=10 / baud)
    finally:
        # Closing would wait for bytes that a dead target never takes.
        with suppress(termios.error):
            termios.tcflush(descriptor, termios.TCOFLUSH)
        os.close(descriptor)


@contextmanager
def tcp_line(address: str, timeout_s: float) -> Iterator[Line]:
    host, _, port = address.rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 65536):
        raise InputError(f"the TCP address is {address!r}; it must be HOST:PORT")
    try:
        connection = socket.create_connection((host.strip("[]"), int(port)), timeout_s)
    except TimeoutError:
        raise LinkTimeoutError(f"{address}: timed out: no connection in {timeout_s:g} s") from None
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or "it is not a host's name"
        raise TargetError(f"{printable(address)}: cannot be reached: {reason}") from None
    with connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        yield Line(address, connection.fileno())
