"""Flying runs on a Dask cluster, whose scheduler and workers have the same flightcode."""

import pickle
from collections.abc import Generator, Iterable
from itertools import islice
from typing import Any

from flightcode._support.errors import InputError, notify

from ..closed_loop.mission import Mission
from .journal import source_digest
from .runs import Run, crashed, fly_run

_CONNECT_TIMEOUT_S = 10
_QUEUED_PER_THREAD = 4
_LEAST_QUEUED = 64  # an adaptive cluster grows by the work that it sees waiting


def fly_on_cluster(
    mission: Mission, seeds: Iterable[int], address: str
) -> Generator[Run, None, None]:
    """The runs, as they end."""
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
            yield from _fly_with(api, client, mission, seeds, address)
        except InputError:
            raise
        except Exception as error:  # a lost scheduler fails any call, in several ways
            raise InputError(
                f"the cluster at {address} failed ({error}); run the campaign again to resume"
            ) from None


def _fly_with(
    api: Any, client: Any, mission: Mission, seeds: Iterable[int], address: str
) -> Generator[Run, None, None]:
    if not client.nthreads():
        notify(f"waiting for the scheduler {address} to have a worker")
    # As a task, and not scattered data, it is made again if its worker is lost.
    shared = client.submit(_unpack, pickle.dumps(mission), source_digest(), pure=False)
    if error := shared.exception():
        raise InputError(
            f"the scheduler {address} and its workers need this version of flightcode: {error}"
        )
    queued = max(_LEAST_QUEUED, _QUEUED_PER_THREAD * sum(client.nthreads().values()))
    waiting, seed_of, ended = iter(seeds), {}, api.as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for seed in islice(waiting, count):
            future = client.submit(fly_run, shared, seed, pure=False)
            seed_of[future.key] = seed
            ended.add(future)

    submit(queued)
    for future in ended:
        seed = seed_of.pop(future.key)
        try:
            run = future.result()
        except api.KilledWorker:
            run = crashed(seed, "its process died")
        yield run
        submit(1)


def _unpack(stored: bytes, expected: bytes) -> Mission:
    # Every build of the core gives the same bits, so it is enough that the versions agree.
    if source_digest() != expected:
        raise RuntimeError("a worker has another")
    mission: Mission = pickle.loads(stored)
    return mission
