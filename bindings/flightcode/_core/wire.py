"""The core's records as the link carries them.

The layout is read from the headers: each member in order, little-endian, and of a counted array
only the entries in use. That is the newest version; csrc/records/records.c is the other end.
"""

import struct
from collections.abc import Iterator
from typing import Any

from ._native import ffi
from .convert import MIRRORS, from_c, to_c

_FORMATS = {
    name: struct.Struct(f"<{code}")
    for name, code in {
        "_Bool": "B",
        "uint8_t": "B",
        "int32_t": "i",
        "uint32_t": "I",
        "uint64_t": "Q",
        "double": "d",
    }.items()
}


def encode(c_name: str, value: object) -> bytes:
    record = to_c(c_name, value)
    return b"".join(
        layout.pack(owner[key] if isinstance(key, int) else getattr(owner, key))
        for owner, key, layout in _numbers(ffi.typeof(c_name), record, 0)
    )


def decode(data: bytes, *c_names: str) -> list[Any]:
    """The records that fill `data`, in order. Raises ValueError where they do not."""
    values, at = [], 0
    try:
        for c_name in c_names:
            record = ffi.new(f"{c_name} *")
            for owner, key, layout in _numbers(ffi.typeof(c_name), record, 0):
                (number,) = layout.unpack_from(data, at)
                at += layout.size
                if isinstance(key, int):
                    owner[key] = number
                else:
                    setattr(owner, key, number)
            values.append(from_c(c_name, record[0]))
    except (struct.error, LookupError, OverflowError) as error:
        raise ValueError(f"byte {at} does not fit its record") from error
    if at != len(data):
        raise ValueError(f"{len(data) - at} bytes are left over")
    return values


def _numbers(ctype: Any, owner: Any, key: int | str) -> Iterator[tuple[Any, Any, struct.Struct]]:
    """Where each number of a value is kept. It is lazy: a count is read only after it is set."""
    if ctype.kind != "struct":
        yield owner, key, _FORMATS["uint8_t" if ctype.kind == "enum" else ctype.cname]
        return
    record = owner[key] if isinstance(key, int) else getattr(owner, key)
    counted_by = MIRRORS[ctype.cname][1] if ctype.cname in MIRRORS else {}
    for name, member in ctype.fields:
        if member.type.kind == "array":
            array = getattr(record, name)
            count = getattr(record, counted_by[name]) if name in counted_by else len(array)
            if not 0 <= count <= len(array):
                raise IndexError(name)
            for index in range(count):
                yield from _numbers(member.type.item, array, index)
        else:
            yield from _numbers(member.type, record, name)
