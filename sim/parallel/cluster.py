"""Running a job on a Dask cluster, whose scheduler and workers have the same flightcode."""

import pickle
from collections.abc import Callable, Generator, Iterable
from functools import cache
from itertools import islice
from typing import Any

from flightcode._support.errors import InputError, notify

from .digest import version_digest
from .job import PROCESS_DIED, Case, Job, Result, Shared

_CONNECT_TIMEOUT_S = 10
_QUEUED_PER_THREAD = 4
_LEAST_QUEUED = 64  # an adaptive cluster grows by the work that it sees waiting

_own_digest = cache(version_digest)  # a process keeps the code that it has loaded


class _OtherVersionError(Exception):
    """A worker's flightcode is not the client's."""


def run_on_cluster(
    job: Job[Shared, Case, Result], cases: Iterable[Case], address: str
) -> Generator[Result, None, None]:
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "flightcode[dask]"') from None
    api: Any = distributed
    try:
        client = api.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, ImportError) as error:
        raise InputError(f"the scheduler {address} cannot be reached: {error}") from None
    with client:
        try:
            yield from _run_with(api, client, job, cases, address)
        except InputError:
            raise
        except Exception as error:  # a lost scheduler fails any call, in several ways
            raise InputError(
                f"the cluster at {address} failed ({error}); {job.if_cluster_fails}"
            ) from None


def _run_with(
    api: Any, client: Any, job: Job[Shared, Case, Result], cases: Iterable[Case], address: str
) -> Generator[Result, None, None]:
    if not client.nthreads():
        notify(f"waiting for the scheduler {address} to have a worker")
    # As a task, and not scattered data, it is made again if its worker is lost.
    expected = version_digest()
    shared = client.submit(_unpack, pickle.dumps(job.shared), expected, pure=False)
    if error := shared.exception():
        raise _mismatch(address, error)
    queued = max(_LEAST_QUEUED, _QUEUED_PER_THREAD * sum(client.nthreads().values()))
    waiting, case_of, ended = iter(cases), {}, api.as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for case in islice(waiting, count):
            future = client.submit(_fly, job.fly, shared, case, expected, pure=False)
            case_of[future.key] = case
            ended.add(future)

    submit(queued)
    for future in ended:
        case = case_of.pop(future.key)
        try:
            result = future.result()
        except api.KilledWorker:
            result = job.crashed(case, PROCESS_DIED)
        except _OtherVersionError as error:
            raise _mismatch(address, error) from None
        yield result
        submit(1)


def _mismatch(address: str, error: BaseException) -> InputError:
    return InputError(
        f"the scheduler {address} and its workers need this version of flightcode: {error}"
    )


def _unpack(stored: bytes, expected: bytes) -> Any:
    _check_version(expected)
    return pickle.loads(stored)


def _fly(
    fly: Callable[[Shared, Case], Result], shared: Shared, case: Case, expected: bytes
) -> Result:
    """Any worker may be handed the unpacked mission, even one that joined later."""
    _check_version(expected)
    return fly(shared, case)


def _check_version(expected: bytes) -> None:
    if _own_digest() != expected:
        raise _OtherVersionError("a worker has another")
