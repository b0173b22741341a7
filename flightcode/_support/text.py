"""Text for terminals and spreadsheets: tables, and users' words made harmless."""

from collections.abc import Iterable, Sequence


def printable(text: str) -> str:
    """A user's text with its control characters spelled out, so that it stays text."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def inert(text: str) -> str:
    """A user's text as a CSV cell. A spreadsheet would run one that starts like a formula."""
    return "'" * text.lstrip().startswith(("=", "+", "-", "@")) + printable(text)


def format_table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str = "<") -> str:
    """Columns under a ruled header. `align` has < or > for the first columns; the rest are >."""
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    sides = align.ljust(len(widths), ">")
    return "\n".join(
        "  ".join(f"{cell:{sides[i]}{widths[i]}}" for i, cell in enumerate(row)).rstrip()
        for row in cells
    )
