"""A stand-in for a board: the link's flight end in a thread, behind a line that can misbehave."""

import os
import select
import socket
import threading
from contextlib import contextmanager

from flightcode._core.link import HostLink
from flightsim.pil import connect


def unchanged(data):
    return data


@contextmanager
def serving(accept, to_board=unchanged, to_host=unchanged):
    """Serves the descriptor that `accept` gives. The two filters see one whole frame at a time."""
    stop = threading.Event()

    def serve():
        descriptor, link, pending = accept(), HostLink(), b""
        while not stop.is_set():
            if not select.select([descriptor], [], [], 0.02)[0]:
                continue
            try:
                received = os.read(descriptor, 65536)
                *frames, pending = (pending + received).split(b"\x7e")
                for frame in filter(None, frames):
                    reply = link.exchange(to_board(b"\x7e" + frame + b"\x7e"))
                    reply = reply and to_host(reply)
                    while reply:
                        reply = reply[os.write(descriptor, reply) :]
            except ConnectionError:
                return
            if not received:
                return

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(10)


@contextmanager
def tcp_board(**filters):
    """Yields its address."""
    accepted = []
    with socket.create_server(("127.0.0.1", 0)) as server:

        def accept():
            accepted.append(server.accept()[0])
            return accepted[0].fileno()

        with serving(accept, **filters):
            yield f"127.0.0.1:{server.getsockname()[1]}"
    for connection in accepted:
        connection.close()


@contextmanager
def serial_board(**filters):
    """Yields its device."""
    board, device = os.openpty()
    with open(board, "rb"), open(device, "rb"), serving(lambda: board, **filters):
        yield os.ttyname(device)


@contextmanager
def tcp_target(timeout_s=20.0, **filters):
    with tcp_board(**filters) as address, connect(tcp=address, timeout_s=timeout_s) as target:
        yield target
