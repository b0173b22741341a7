"""The processor in the loop: the core on an emulator or a board, behind the packet link."""

from .connect import connect
from .errors import LinkTimeoutError, TargetError
from .measure import Measurement, measure
from .processors import PROCESSORS
from .target import Target

__all__ = [
    "PROCESSORS",
    "LinkTimeoutError",
    "Measurement",
    "Target",
    "TargetError",
    "connect",
    "measure",
]
