"""Telling the format of a file of states from its text, whatever the file is named."""

import re
from collections.abc import Callable

from flightcode._support.errors import InputError, blaming
from flightcode._support.files import PathLike, read_text

from ..ccsds.message import parse_message
from .horizons import parse_horizons
from .segments import MAX_BYTES, Message
from .stk import parse_stk

# The first lines of each format. A Horizons table may follow any amount of free text.
_MARKS: tuple[tuple[str, Callable[[str], Message]], ...] = (
    (r"\A\s*+(<|COMMENT\s+[^=\s]|CCSDS_\w+_VERS)", parse_message),
    (r"\A(?:\s*+#.*+)*+\s*+(stk\.v\.|BEGIN\s+Ephemeris)", parse_stk),
    (r'(^[ \t"]*+|\\n)\$\$SOE|^ ?Target body name:|"NASA/JPL Horizons API"', parse_horizons),
)


def holds_states(text: str) -> bool:
    return _parser_of(text) is not None


def read_states(path: PathLike) -> Message:
    text = read_text(path, max_bytes=MAX_BYTES)
    with blaming(path):
        return parse_states(text)


def parse_states(text: str) -> Message:
    parser = _parser_of(text)
    if not parser and not re.search(r"CCSDS_\w{3}_VERS", text[:1_000_000], re.IGNORECASE):
        raise InputError(
            "is not a CCSDS OPM or OEM, a JPL Horizons vector table or an STK ephemeris: it has "
            "no CCSDS_OPM_VERS, CCSDS_OEM_VERS, $$SOE or stk.v line"
        )
    return (parser or parse_message)(text)


def _parser_of(text: str) -> Callable[[str], Message] | None:
    start, flags = text[:1_000_000], re.IGNORECASE | re.MULTILINE
    return next((parser for mark, parser in _MARKS if re.search(mark, start, flags)), None)
