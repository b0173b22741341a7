"""A call that the core refused."""

from enum import IntEnum

from ._native import ffi, lib


class Status(IntEnum):
    OK = lib.FC_OK
    NULL_ARGUMENT = lib.FC_NULL_ARGUMENT
    BAD_STATE = lib.FC_BAD_STATE
    BAD_VEHICLE = lib.FC_BAD_VEHICLE
    BAD_BURNS = lib.FC_BAD_BURNS
    BAD_ENTRY = lib.FC_BAD_ENTRY
    BAD_LIMITS = lib.FC_BAD_LIMITS
    BAD_SETTINGS = lib.FC_BAD_SETTINGS
    BAD_PATCH_POINTS = lib.FC_BAD_PATCH_POINTS
    BAD_PLAN = lib.FC_BAD_PLAN
    BAD_TABLE = lib.FC_BAD_TABLE
    TABLE_VERSION = lib.FC_TABLE_VERSION
    TABLE_TOO_LARGE = lib.FC_TABLE_TOO_LARGE
    OUTSIDE_TABLE = lib.FC_OUTSIDE_TABLE
    INTEGRATION_FAILED = lib.FC_INTEGRATION_FAILED
    NOT_BEGUN = lib.FC_NOT_BEGUN
    BAD_MEMORY = lib.FC_BAD_MEMORY


class CoreError(Exception):
    """A status other than FC_OK."""

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status = Status(status)

    def __str__(self) -> str:
        text: bytes = ffi.string(lib.fc_status_text(self.status))
        return text.decode()


def check(status: int) -> None:
    if status:
        raise CoreError(status)
