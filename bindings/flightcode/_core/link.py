"""The records of link.h, which says what each member means, and the link's far end."""

from dataclasses import dataclass
from enum import IntEnum

from ._native import ffi, lib
from .convert import mirrors, to_c

LINK_VERSION: int = lib.FC_LINK_NEWEST_VERSION  # the one that this host speaks


class Request(IntEnum):
    HELLO = lib.FC_HELLO
    LOAD_TABLE = lib.FC_LOAD_TABLE
    BEGIN = lib.FC_BEGIN
    BEGIN_REPLAN = lib.FC_BEGIN_REPLAN
    BEGIN_CORRECTION = lib.FC_BEGIN_CORRECTION
    START_MISSION = lib.FC_START_MISSION
    REPORT = lib.FC_REPORT
    RUN = lib.FC_RUN
    GET_PLAN = lib.FC_GET_PLAN
    GET_DECISION = lib.FC_GET_DECISION
    SAVE_GUIDANCE = lib.FC_SAVE_GUIDANCE
    RESTORE_GUIDANCE = lib.FC_RESTORE_GUIDANCE
    STEER = lib.FC_STEER
    START_FILTER = lib.FC_START_FILTER
    UPDATE_FILTER = lib.FC_UPDATE_FILTER
    SAVE_FILTER = lib.FC_SAVE_FILTER
    RESTORE_FILTER = lib.FC_RESTORE_FILTER


class Verdict(IntEnum):
    ACCEPTED = lib.FC_ACCEPTED
    REPEATED = lib.FC_REPEATED
    DAMAGED = lib.FC_DAMAGED
    WRONG_VERSION = lib.FC_WRONG_VERSION
    OUT_OF_ORDER = lib.FC_OUT_OF_ORDER
    MALFORMED = lib.FC_MALFORMED


@mirrors("fc_platform")
@dataclass(frozen=True, slots=True)
class Platform:
    name: tuple[int, ...]
    counts_cycles: bool
    code_bytes: int


@mirrors("fc_greeting")
@dataclass(frozen=True, slots=True)
class Greeting:
    platform: Platform
    accepted_sequence: int
    workspace_bytes: int
    table_bytes: int
    guidance_bytes: int
    link_bytes: int
    conics_only: bool


@mirrors("fc_cost")
@dataclass(frozen=True, slots=True)
class Cost:
    begin: int
    phases: tuple[int, ...]
    first_plan: int
    total: int
    longest_step: int
    steps: int
    stack_bytes: int


class HostLink:
    """The flight computer's end of the link, in this process: a board to test a line with.

    It has no clock, and charges one unit of work for each call into the core.
    """

    def __init__(self) -> None:
        self._pointer = ffi.new("fc_link *")
        lib.fc_link_init(self._pointer, to_c("fc_platform", Platform(tuple(b"host"), False, 0)))

    def exchange(self, received: bytes) -> bytes:
        """All that the link sends in answer to these bytes."""
        link, sent = self._pointer, b""
        output = ffi.new("uint8_t[512]")
        for byte in received:
            if lib.fc_link_receive(link, byte):
                while lib.fc_link_has_work(link):
                    lib.fc_link_work(link)
                    lib.fc_link_charge(link, 1)
                lib.fc_link_answer(link, 0)
                while count := lib.fc_link_transmit(link, output, len(output)):
                    sent += ffi.buffer(output, count)[:]
        return sent
