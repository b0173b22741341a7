"""Numbers as they are typed in plain-text files, Fortran's included."""

import math
import re

from .errors import InputError
from .fields import shown

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(E[-+]?\d+)?", re.ASCII)
_RESPELLING = str.maketrans("deD−–", "EEE--")


def parse_number(name: str, text: str) -> float:
    """A finite number, such as 12, -.5 or 0.22D+06. `name` is what an error calls it."""
    plain = text.strip().translate(_RESPELLING)
    if len(plain) <= 100 and _NUMBER.fullmatch(plain) and math.isfinite(number := float(plain)):
        return number
    if re.search(r"\d,\d", text):
        raise InputError(f"{name} is {shown(text)}; write it with a decimal point and no commas")
    raise InputError(f"{name} is {shown(text)}; it must be a finite number")
