"""Figures and tables, and their places on the page."""

import math
import re
from collections.abc import Iterable, Sequence


def figure(value: float, digits: int = 3) -> str:
    places = digits - 1 - math.floor(math.log10(abs(value) or 1))
    return f"{round(value, places):,.{max(places, 0)}f}"


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["--:"] * (len(heads) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (heads, rule, *rows))


def with_section(page: str, name: str, text: str) -> str:
    """The page with new text between the section's two markers."""
    pattern = rf"(<!-- {name} -->\n).*?(<!-- end -->)"
    changed, count = re.subn(pattern, lambda m: f"{m[1]}{text}\n{m[2]}", page, flags=re.DOTALL)
    if count != 1:
        raise ValueError(f"the page needs one pair of markers for {name}")
    return changed
