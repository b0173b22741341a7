"""What is handed to the workers."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Generic, TypeVar

Shared = TypeVar("Shared")
Case = TypeVar("Case", bound=Hashable)
Result = TypeVar("Result")

PROCESS_DIED = "its process died"


@dataclass(frozen=True)
class Job(Generic[Shared, Case, Result]):
    """`shared` goes to each worker once. `fly` must be a function that can be pickled."""

    shared: Shared
    fly: Callable[[Shared, Case], Result]
    crashed: Callable[[Case, str], Result]  # stands in for a flight, given the reason
    if_cluster_fails: str  # what the user should do then
