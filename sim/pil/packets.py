"""Packets and their frames. docs/link.md gives the bytes."""

import re
import struct
import zlib
from dataclasses import dataclass

from flightcode._core.link import LINK_VERSION

REPLY_BIT = 0x80

_HEADER = struct.Struct("<BBBBI")
_CHECKSUM_BYTES = 4
_FLAG = b"\x7e"
_LONGEST_FRAME = 2**20


@dataclass(frozen=True)
class Packet:
    kind: int
    sequence: int
    contents: bytes = b""
    verdict: int = 0
    status: int = 0
    version: int = LINK_VERSION

    def framed(self) -> bytes:
        header = _HEADER.pack(self.version, self.kind, self.verdict, self.status, self.sequence)
        body = header + self.contents
        body += _checksum(body)
        return _FLAG + body.replace(b"\x7d", b"\x7d\x5d").replace(_FLAG, b"\x7d\x5e") + _FLAG


class Unframer:
    def __init__(self) -> None:
        self.unfinished = b""

    def feed(self, received: bytes) -> list[Packet | None]:
        """The packets that these bytes end, with None for each damaged one."""
        *frames, rest = (self.unfinished + received).split(_FLAG)
        self.unfinished = rest[-_LONGEST_FRAME:]
        return [_parse(frame) for frame in frames if frame]


def _parse(frame: bytes) -> Packet | None:
    whole = re.sub(b"\x7d(.)", lambda escaped: bytes([escaped[1][0] ^ 0x20]), frame, flags=re.S)
    body, checksum = whole[:-_CHECKSUM_BYTES], whole[-_CHECKSUM_BYTES:]
    if len(body) < _HEADER.size or checksum != _checksum(body):
        return None
    version, kind, verdict, status, sequence = _HEADER.unpack_from(body)
    return Packet(kind, sequence, body[_HEADER.size :], verdict, status, version)


def _checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(_CHECKSUM_BYTES, "little")
