"""Frozen dataclasses to and from the C structures that they mirror.

Members are matched by name, and their types come from the headers. fc_vec3 is a tuple, fc_body a
string, fc_optional a float or None, and fc_range a (low, high) pair or None. An array is a tuple,
and the member that counts it is not mirrored.
"""

from collections.abc import Callable
from dataclasses import fields
from functools import cache
from typing import Any, Literal, TypeVar, get_type_hints

from ._native import ffi, lib

T = TypeVar("T")
Converter = Callable[[Any], Any]

Body = Literal["earth", "moon"]
Vector = tuple[float, float, float]
Range = tuple[float, float]

BODY_CODES: dict[Body, int] = {"earth": lib.FC_EARTH, "moon": lib.FC_MOON}
BODY_NAMES = {code: name for name, code in BODY_CODES.items()}

# By C type: the class, and the member that counts each of its arrays.
MIRRORS: dict[str, tuple[Any, dict[str, str]]] = {}


def mirrors(c_name: str, **counted_by: str) -> Callable[[type[T]], type[T]]:
    """Declare that a dataclass stands for a C structure."""

    def register(cls: type[T]) -> type[T]:
        MIRRORS[c_name] = cls, counted_by
        return cls

    return register


def to_c(c_name: str, value: object) -> Any:
    """A pointer to a new C structure that holds `value`."""
    return ffi.new(f"{c_name} *", initializer(c_name, value))


def initializer(c_name: str, value: object) -> Any:
    """`value` in the lists and dicts from which cffi fills a structure."""
    return _writer(ffi.typeof(c_name))(value)


def from_c(c_name: str, data: Any) -> Any:
    """The Python value of a C structure, or of a pointer to one. It shares no memory with it."""
    return _reader(ffi.typeof(c_name))(data)


def _same(value: Any) -> Any:
    return value


_WRITERS: dict[str, Converter] = {
    "fc_vec3": tuple,
    "fc_body": BODY_CODES.__getitem__,
    "fc_optional": lambda value: (False, 0.0) if value is None else (True, value),
    "fc_range": lambda pair: (False, 0.0, 0.0) if pair is None else (True, *pair),
}

_READERS: dict[str, Converter] = {
    "fc_vec3": lambda v: (v.x, v.y, v.z),
    "fc_body": BODY_NAMES.__getitem__,
    "fc_optional": lambda optional: optional.value if optional.set else None,
    "fc_range": lambda pair: (pair.low, pair.high) if pair.set else None,
}


@cache
def _writer(ctype: Any) -> Converter:
    if ctype.cname in _WRITERS:
        return _WRITERS[ctype.cname]
    if ctype.kind == "array":
        item = _writer(ctype.item)
        return lambda values: [item(value) for value in values]
    if ctype.kind != "struct":
        return _same
    cls, counted_by = MIRRORS[ctype.cname]
    members = dict(ctype.fields)
    writers = [(field.name, _writer(members[field.name].type)) for field in fields(cls)]

    def write(value: Any) -> dict[str, Any]:
        filled = {name: writer(getattr(value, name)) for name, writer in writers}
        for array, count in counted_by.items():
            filled[count] = len(filled[array])
        return filled

    return write


@cache
def _reader(ctype: Any) -> Converter:
    if ctype.cname in _READERS:
        return _READERS[ctype.cname]
    if ctype.kind == "array":
        item = _reader(ctype.item)
        return lambda values: tuple(map(item, values))
    if ctype.kind != "struct":
        return _same
    cls, counted_by = MIRRORS[ctype.cname]
    members, hints = dict(ctype.fields), get_type_hints(cls)

    def member_reader(name: str) -> Converter:
        member = members[name].type
        is_enum = member.kind == "enum" and member.cname not in _READERS
        read = hints[name] if is_enum else _reader(member)
        if name in counted_by:
            return lambda data: read(getattr(data, name)[0 : getattr(data, counted_by[name])])
        return lambda data: read(getattr(data, name))

    readers = [member_reader(field.name) for field in fields(cls)]
    return lambda data: cls(*[read(data) for read in readers])
