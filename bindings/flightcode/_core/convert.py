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
    return ffi.new(_pointer_type(c_name), _writer(c_name)(value))


def initializer(c_name: str, value: object) -> Any:
    """`value` in the nested tuples from which cffi fills a structure."""
    return _writer(c_name)(value)


def from_c(c_name: str, data: Any) -> Any:
    """The Python value of a C structure, or of a pointer to one. It shares no memory with it."""
    return _reader(c_name)(data)


# A report and a decision cross hundreds of times in each flight. So, as `dataclasses` does for its
# methods, each converter is compiled once, from an expression in which `x` is the value. Nothing in
# it comes from a user: its names are those of the headers.
_WRITTEN = {
    "fc_vec3": "tuple(x)",
    "fc_body": "BODY_CODES[x]",
    "fc_optional": "(False, 0.0) if x is None else (True, x)",
    "fc_range": "(False, 0.0, 0.0) if x is None else (True, *x)",
}
_READ = {
    "fc_vec3": "(x.x, x.y, x.z)",
    "fc_body": "BODY_NAMES[x]",
    "fc_optional": "x.value if x.set else None",
    "fc_range": "(x.low, x.high) if x.set else None",
}


@cache
def _pointer_type(c_name: str) -> Any:
    return ffi.typeof(f"{c_name} *")


@cache
def _writer(c_name: str) -> Converter:
    ctype = ffi.typeof(c_name)
    if ctype.cname in _WRITTEN:
        return _compiled(_WRITTEN[ctype.cname])
    if ctype.kind == "array":
        return _compiled("list(map(item, x))", item=_writer(ctype.item.cname))
    if ctype.kind != "struct":
        return _same
    cls, counted_by = MIRRORS[ctype.cname]
    arrays = {count: array for array, count in counted_by.items()}
    mirrored = {field.name for field in fields(cls)}
    terms, writers = [], {}
    for name, member in ctype.fields:
        if name in arrays:
            terms.append(f"len(x.{arrays[name]})")
        elif name not in mirrored:
            terms.append("()" if member.type.kind in ("struct", "array") else "0")
        else:
            writers[f"_{name}"] = writer = _writer(member.type.cname)
            terms.append(f"x.{name}" if writer is _same else f"_{name}(x.{name})")
    return _compiled(f"({', '.join(terms)},)", **writers)


@cache
def _reader(c_name: str) -> Converter:
    ctype = ffi.typeof(c_name)
    if ctype.cname in _READ:
        return _compiled(_READ[ctype.cname])
    if ctype.kind == "array":
        return _compiled("tuple(map(item, x))", item=_reader(ctype.item.cname))
    if ctype.kind != "struct":
        return _same
    cls, counted_by = MIRRORS[ctype.cname]
    members, hints = dict(ctype.fields), get_type_hints(cls)
    terms, readers = [], {}
    for name in (field.name for field in fields(cls)):
        member = members[name].type
        is_enum = member.kind == "enum" and member.cname not in _READ
        readers[f"_{name}"] = reader = cache(hints[name]) if is_enum else _reader(member.cname)
        term = f"x.{name}[0 : x.{counted_by[name]}]" if name in counted_by else f"x.{name}"
        terms.append(term if reader is _same else f"_{name}({term})")
    return _compiled(f"cls({', '.join(terms)})", cls=cls, **readers)


def _compiled(expression: str, **names: object) -> Converter:
    scope = {"BODY_CODES": BODY_CODES, "BODY_NAMES": BODY_NAMES, **names}
    converter: Converter = eval(f"lambda x: {expression}", scope)
    return converter


def _same(value: Any) -> Any:
    return value
