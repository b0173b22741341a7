"""A campaign's saved runs: a header line, then a line of JSON for each run as it ends."""

import hashlib
import json
import os
import sys
import time
from array import array
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import flightcode
from flightcode._core.guidance import build_digest
from flightcode._support.errors import InputError

from ..closed_loop.mission import Mission
from .runs import Run

FORMAT = 1
_SYNC_EVERY_S = 5.0  # a killed process loses nothing; this bounds what a power cut takes
_ABSENT = -1


def source_digest() -> bytes:
    """Of the Python that a run goes through."""
    folders = Path(flightcode.__file__).parent, Path(__file__).parents[1]
    sources = [source for folder in folders for source in sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).digest()


def fingerprint(mission: Mission) -> str:
    """It changes with anything that could change a run: the inputs, or flightcode itself."""
    digest = hashlib.sha256(build_digest() + source_digest())
    scenario = replace(mission.scenario, name="")
    inputs = scenario, mission.dispersions, mission.tcms, mission.faults, mission.core
    digest.update(repr(inputs).encode())
    digest.update(mission.onboard_table.stored + mission.truth_table.stored)
    return digest.hexdigest()[:32]


class Journal:
    """The runs with these seeds. Only where each lies in the file is kept in memory."""

    def __init__(self, file: BinaryIO, name: object, mission: Mission, seeds: range) -> None:
        self._file, self._name, self._seeds = file, name, seeds
        self._offsets = array("q", [_ABSENT]) * len(seeds)
        self._synced_s = time.monotonic()
        header = {"format": FORMAT, "fingerprint": fingerprint(mission), "first_seed": seeds[0]}
        header_line = f"{json.dumps(header)}\n".encode()
        file.seek(0)
        found = file.readline(1000)
        if found == header_line:
            self._index()
        elif header_line.startswith(found):  # new, or killed while it was being made
            file.truncate(0)
            self._append(header_line)
        else:
            raise InputError(
                f"{name} holds runs of another scenario, seed, fault or version of flightcode; "
                "choose another folder, or start again with --fresh"
            )

    @property
    def saved(self) -> int:
        return len(self._seeds) - self._offsets.count(_ABSENT)

    def missing_seeds(self) -> Iterator[int]:
        return (seed for seed, at in zip(self._seeds, self._offsets, strict=True) if at == _ABSENT)

    def add(self, run: Run) -> None:
        line = f"{json.dumps(vars(run), separators=(',', ':'))}\n".encode()
        self._offsets[self._seeds.index(run.seed)] = self._append(line)

    def __iter__(self) -> Iterator[Run]:
        """The saved runs in the order of their seeds, whatever order they ended in."""
        for offset in self._offsets:
            if offset != _ABSENT:
                self._file.seek(offset)
                yield Run(**json.loads(self._file.readline()))

    def _append(self, line: bytes) -> int:
        offset = self._file.seek(0, os.SEEK_END)
        try:
            # Past the file's buffer, so that closing it has nothing left to fail on.
            while line:
                line = line[os.write(self._file.fileno(), line) :]
            if time.monotonic() > self._synced_s + _SYNC_EVERY_S:
                os.fsync(self._file.fileno())
                self._synced_s = time.monotonic()
        except OSError as error:
            raise InputError(f"{self._name}: cannot be written: {error.strerror}") from None
        return offset

    def _index(self) -> None:
        """A line that was cut short or damaged is passed over, and its run is flown again."""
        offset = self._file.tell()
        for line in self._file:
            if not line.endswith(b"\n"):
                self._file.truncate(offset)
                return
            try:
                seed = Run(**json.loads(line)).seed
                self._offsets[self._seeds.index(seed)] = offset
            except (ValueError, TypeError):
                pass
            offset += len(line)


def open_journal_file(path: Path, *, fresh: bool) -> BinaryIO:
    """The file, made if need be, and locked against a second campaign."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("a+b")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            file.close()
            raise InputError(f"{path}: another campaign is writing to it") from None
        except OSError:
            pass  # a file system without locks
    if fresh:
        file.truncate(0)
    return file
