"""Write the extension module's C source from the flight core's public headers.

generate.py HEADER_FOLDER OUTPUT.c [PRIVATE_HEADER ...]
"""

import re
import sys
from graphlib import TopologicalSorter
from pathlib import Path

from cffi import FFI


def in_include_order(folder: Path) -> dict[str, str]:
    """Each header's text by name, after those of the headers that it includes."""
    texts = {path.name: path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.h"))}
    includes = {name: re.findall(r'#include "flightcode/(.+)"', texts[name]) for name in texts}
    return {name: texts[name] for name in TopologicalSorter(includes).static_order()}


def declarations(header: str) -> str:
    """A header as cffi reads it. Macros and array sizes are left for the C compiler to fill in."""
    text = re.sub(r"/\*.*?\*/", "", header, flags=re.S).replace("\\\n", " ")
    text = re.sub(r"#ifdef __cplusplus.*?#endif|_Static_assert\(.*?\);", "", text, flags=re.S)
    macros = [
        f"static const double {name};" if "." in value else f"#define {name} ..."
        for name, value in re.findall(r"^#define (FCG?_\w+) +(\S.*)", text, flags=re.M)
    ]
    text = re.sub(r"^#.*", "", text, flags=re.M)
    sized = r"\[[^]]*FCG?_[^]]*\]"
    text = re.sub(sized + r"(?=\s*[,)])", "[]", text)  # in a parameter
    # In a member, cffi needs every size left open where one is.
    text = re.sub(rf"(\[\d+\])*{sized}(\[[^]]*\])*", lambda m: "[...]" * m[0].count("["), text)
    return "\n".join([*macros, text])


def main(folder: Path, output: str, private_headers: list[Path]) -> None:
    headers = in_include_order(folder)
    ffi = FFI()
    for name, text in headers.items():
        if name != "same_limits.h":  # it speaks only to the linker
            ffi.cdef(declarations(text))
    includes = "".join(f'#include "flightcode/{name}"\n' for name in headers)
    for path in private_headers:
        ffi.cdef(declarations(path.read_text(encoding="utf-8")))
        includes += f'#include "{path.parent.name}/{path.name}"\n'
    ffi.set_source("flightcode._core._native", includes)
    ffi.emit_c_code(output)
    Path(output).touch()  # cffi leaves an unchanged file alone, and the build would repeat


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], [Path(name) for name in sys.argv[3:]])
