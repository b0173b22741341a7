"""The navigation filter on a target, called as it is on the host."""

import struct

import numpy as np

from flightcode._core import Table
from flightcode._core.link import Request
from flightcode._core.navigation import FilterSetup, Observations, Solution, fill_sightings
from flightcode._core.wire import encode

from .link import Link

_STEPS_A_REQUEST = 128
_ANSWER = "bool", "fc_solution", "uint64_t", "uint32_t"
_SIGHTING = np.dtype([("time_s", "<f8"), ("body", "u1"), ("angles", "<4f8")])


class TargetFilter:
    """It works on the table that the target has loaded for guidance."""

    def __init__(self, link: Link) -> None:
        self._link = link
        # Since the target was connected.
        self.work = self.longest_step = 0

    def start(self, table: Table, setup: FilterSetup) -> None:
        self._link.ask(Request.START_FILTER, encode("fc_filter_setup", setup))

    def update(self, table: Table, observations: Observations) -> Solution:
        time_s, changes, sightings = observations
        records = np.empty(len(sightings), _SIGHTING)
        fill_sightings(records, sightings)
        contents = struct.pack("<Idi", _STEPS_A_REQUEST, time_s, len(changes))
        contents += changes.astype("<f8").tobytes()
        contents += struct.pack("<i", len(sightings)) + records.tobytes()
        while True:
            members = self._link.fetch(Request.UPDATE_FILTER, *_ANSWER, contents=contents)
            done, work, longest_step = members[0], *members[2:]
            self.work, self.longest_step = self.work + work, max(self.longest_step, longest_step)
            if done:
                solution: Solution = members[1]
                return solution

    def save(self) -> bytes:
        return self._link.ask(Request.SAVE_FILTER)

    def restore(self, saved: bytes) -> None:
        self._link.ask(Request.RESTORE_FILTER, saved)
