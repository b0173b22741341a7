"""Building the target program from the C sources that came with the package."""

import hashlib
import os
import shlex
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from flightcode._core.sources import SOURCE_FOLDER
from flightcode._support.errors import InputError
from flightcode._support.files import write_whole

from ..cores import usable_cores
from .errors import TargetError
from .processors import Processor, tool_path

# A shell's settings for host builds would change the bits, or break the link.
_HOST_SETTINGS = ("CFLAGS", "ASMFLAGS", "LDFLAGS", "CMAKE_BUILD_TYPE", "CMAKE_GENERATOR")


@contextmanager
def target_program(processor: Processor) -> Iterator[Path]:
    """The program's ELF file. It is built once for each compiler and set of sources."""
    processor.require_tools()
    cached = _cache_folder() / f"{processor.name}-{_fingerprint(processor)}.elf"
    if os.path.isfile(cached):
        yield cached
        return
    with tempfile.TemporaryDirectory(prefix="flightcode-") as folder:
        toolchain = _port_folder(processor) / "toolchain.cmake"
        options = f"-DCMAKE_TOOLCHAIN_FILE={toolchain}", "-DFLIGHTCODE_TESTS=OFF"
        _run("cmake", "-S", SOURCE_FOLDER, "-B", folder, *options)
        _run("cmake", "--build", folder, "--parallel", str(usable_cores()))
        program = Path(folder, "target.elf")
        with suppress(OSError, InputError):  # without a cache, it is only slower
            cached.parent.mkdir(parents=True, exist_ok=True)
            write_whole(cached, program.read_bytes())
        yield program


def emulator_command(processor: Processor, program: Path) -> list[str]:
    text = (_port_folder(processor) / "emulator.txt").read_text(encoding="utf-8")
    return [*shlex.split(text, comments=True), str(program)]


def _port_folder(processor: Processor) -> Path:
    return SOURCE_FOLDER / "csrc" / "ports" / processor.name


def _cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "flightcode")


def _fingerprint(processor: Processor) -> str:
    digest = hashlib.sha256(_run(processor.compiler, "--version").encode())
    for path in sorted(SOURCE_FOLDER.rglob("*")):
        if path.is_file():
            digest.update(f"\0{path.relative_to(SOURCE_FOLDER)}\0".encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def _run(*command: str | Path) -> str:
    environment = {key: value for key, value in os.environ.items() if key not in _HOST_SETTINGS}
    done = subprocess.run(
        command,
        env=environment | {"PATH": tool_path()},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        ending = "\n".join((done.stdout + done.stderr).splitlines()[-20:])
        raise TargetError(f"the target program did not build; {command[0]} said:\n{ending}")
    return done.stdout
