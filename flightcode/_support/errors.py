"""The errors that the library raises."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class FlightcodeError(Exception):
    """Any error whose message is meant for a user."""


class InputError(FlightcodeError, ValueError):
    """A file, value or argument that cannot be used. The command exits 2."""


class NoSolutionError(FlightcodeError):
    """A well-posed problem for which no answer was found. The command exits 1."""


class Notice(UserWarning):
    """Something that a user should know of an input that was accepted."""


def notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=2)


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the name of the file at fault before each InputError raised inside."""
    try:
        yield
    except InputError as error:
        if not source or str(error).startswith(f"{source}: "):
            raise
        raise InputError(f"{source}: {error}") from None
