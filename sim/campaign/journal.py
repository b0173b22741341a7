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

from flightcode._core.guidance import build_digest
from flightcode._support.errors import InputError, blaming

from ..closed_loop.mission import Mission
from ..parallel.digest import source_digest
from .lines import FORMAT, LONGEST_LINE, Header, line_of, read_entry, read_header
from .runs import Run
from .setup import Setup

_SYNC_EVERY_S = 5.0  # a killed process loses nothing; this bounds what a power cut takes
_ABSENT = -1


def fingerprint(mission: Mission) -> str:
    """It changes with anything that could change a run: the inputs, or flightcode itself."""
    digest = hashlib.sha256(build_digest() + source_digest())
    scenario = replace(mission.scenario, name="")
    inputs = scenario, mission.dispersions, mission.tcms, mission.faults, mission.core
    digest.update(repr((*inputs, mission.rules, mission.simulator)).encode())
    digest.update(mission.onboard_table.stored + mission.truth_table.stored)
    return digest.hexdigest()[:32]


class _IndexedRuns:
    """Only where each run lies in the file is kept in memory."""

    def __init__(self, file: BinaryIO, first_seed: int, runs: int) -> None:
        self._file, self._first_seed = file, first_seed
        self._offsets = array("q", [_ABSENT]) * runs

    @property
    def saved(self) -> int:
        return len(self._offsets) - self._offsets.count(_ABSENT)

    def __iter__(self) -> Iterator[Run]:
        """The saved runs in the order of their seeds, whatever order they ended in."""
        for offset in self._offsets:
            if offset != _ABSENT:
                self._file.seek(offset)
                yield Run(**json.loads(self._file.readline()))

    def _entries(self) -> Iterator[tuple[int, Run | Setup | InputError]]:
        """The offset of each line that is left, and what it holds or what is wrong with it."""
        offset = self._file.tell()
        for number, line in enumerate(iter(lambda: self._file.readline(LONGEST_LINE), b""), 2):
            try:
                if line.strip():
                    yield offset, read_entry(line, self._first_seed)
            except InputError as error:
                yield offset, InputError(f"line {number}: {error}")
            offset += len(line)


class StoredRuns(_IndexedRuns):
    """Every run of a journal that any build wrote. The file is only read."""

    def __init__(self, file: BinaryIO, name: object) -> None:
        with blaming(name):
            with blaming("line 1"):
                header = read_header(file.readline(LONGEST_LINE))
            super().__init__(file, header.first_seed, 0)
            self.setup = header.setup
            self._index()

    @property
    def expected(self) -> int:
        return max(len(self._offsets), self.setup.runs_asked or 0)

    def _index(self) -> None:
        damage = None
        for offset, entry in self._entries():
            if isinstance(entry, InputError):
                damage = damage or entry
            elif isinstance(entry, Setup):
                # The campaign was resumed here, and flew again what it could not read.
                self.setup, damage = entry, None
            else:
                place = entry.seed - self._first_seed
                self._offsets += array("q", [_ABSENT]) * (place + 1 - len(self._offsets))
                if self._offsets[place] != _ABSENT:
                    raise InputError(f"holds two runs with the seed {entry.seed}")
                self._offsets[place] = offset
        if damage:
            raise InputError(f"{damage}; delete that line to open the other runs")
        if not self.saved:
            raise InputError("holds no runs")


class Journal(_IndexedRuns):
    """The runs with these seeds, in a journal that this build and this mission may add to."""

    def __init__(
        self, file: BinaryIO, name: object, mission: Mission, seeds: range, setup: Setup
    ) -> None:
        super().__init__(file, seeds[0], len(seeds))
        self._name, self._seeds = name, seeds
        self._synced_s = time.monotonic()
        header = Header(
            format=FORMAT, fingerprint=fingerprint(mission), first_seed=seeds[0], setup=setup
        )
        header_line = line_of(header)
        identity = header_line[: header_line.index(b'"setup"')]
        file.seek(0)
        found = file.readline(LONGEST_LINE)
        if not found.endswith(b"\n") and identity.startswith(found[: len(identity)]):
            file.truncate(0)  # new, or killed while it was being made
            self._append(header_line)
        elif found.startswith(identity):
            with blaming(name), blaming("line 1"):
                stored_setup = read_header(found).setup
            self._resume(stored_setup, setup)
        else:
            raise InputError(
                f"{name} holds runs of another scenario, seed, fault or version of flightcode; "
                "choose another folder, or start again with --fresh. "
                "`flightcode report` opens those runs"
            )

    def missing_seeds(self) -> Iterator[int]:
        return (seed for seed, at in zip(self._seeds, self._offsets, strict=True) if at == _ABSENT)

    def add(self, run: Run) -> None:
        self._offsets[self._seeds.index(run.seed)] = self._append(line_of(run))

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

    def _resume(self, stored_setup: Setup | None, setup: Setup) -> None:
        """A line that was cut short or damaged is passed over, and its run is flown again."""
        self._drop_unended_line()
        for offset, entry in self._entries():
            if not isinstance(entry, Run):
                stored_setup = entry if isinstance(entry, Setup) else None
            elif entry.seed in self._seeds:
                self._offsets[self._seeds.index(entry.seed)] = offset
        if stored_setup != setup:
            self._append(line_of(setup))

    def _drop_unended_line(self) -> None:
        start = self._file.tell()
        whole = sum(len(line) for line in self._file if line.endswith(b"\n"))
        self._file.truncate(start + whole)
        self._file.seek(start)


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
