"""Where trials are played: in this process, in workers on the local cores, or on a Dask cluster."""

import logging
import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from itertools import islice

from toro_sim.experiments.trials import Played, Trial, play
from toro_sim.experiments.worker import Broken, Parcel, Worker
from toro_sim.model.errors import InputError, MissingPackageError, ToroError

_log = logging.getLogger(__name__)
_own = threading.local()
_CONNECTING, _WAITING = 10, 60
_LEAST_AHEAD = 64
Run = Callable[[Parcel], Played | Broken]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def played(trials: Sequence[Trial], workers: int, scheduler: str | None) -> Generator[tuple[Trial, Played]]:
    """In the order in which they end."""
    if not trials or not (workers or scheduler):
        yield from ((trial, play(trial)) for trial in trials)
        return
    with _cluster(scheduler) if scheduler else _local(workers) as (executor, run, ahead):
        yield from _as_they_end(executor, run, iter(trials), ahead)


def _as_they_end(executor: Executor, run: Run, trials: Iterable[Trial], ahead: int) -> Iterator[tuple[Trial, Played]]:
    running: dict[Future[Played | Broken], Trial] = {}
    while True:
        running |= {executor.submit(run, Parcel.of(trial)): trial for trial in islice(trials, ahead - len(running))}
        if not running:
            return
        for future in wait(running, 1.0, FIRST_COMPLETED).done:
            trial, result = running.pop(future), future.result()
            yield trial, result.played(trial) if isinstance(result, Broken) else result


def _in_own_worker(parcel: Parcel) -> Played | Broken:
    """Each thread keeps one. On a cluster it stays for later comparisons, and ends with the Dask worker."""
    if not hasattr(_own, "worker"):
        _own.worker = Worker()
    result: Played | Broken = _own.worker.run(parcel)
    return result


@contextmanager
def _local(workers: int) -> Iterator[tuple[Executor, Run, int]]:
    started: list[Worker] = []

    def start() -> None:
        _own.worker = Worker()
        started.append(_own.worker)

    executor = ThreadPoolExecutor(workers, initializer=start)
    try:
        yield executor, _in_own_worker, 2 * workers
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        for worker in started:
            worker.close()
        executor.shutdown()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, Run, int]]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise MissingPackageError('a scheduler needs Dask: pip install "toro-sim[dask]"') from None
    with ExitStack() as stack:
        try:
            client = stack.enter_context(Client(address, timeout=_CONNECTING, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address} ({error}); start one with `dask scheduler`"
            ) from None
        try:
            if not client.nthreads():
                _log.info("waiting for a worker; start one with `dask worker %s`", address)
                client.wait_for_workers(1, _WAITING)
            yield (
                client.get_executor(pure=False),
                _in_own_worker,
                max(_LEAST_AHEAD, 4 * sum(client.nthreads().values())),
            )
        except (OSError, KilledWorker, CancelledError) as error:
            raise ToroError(f"the Dask cluster at {address} failed: {error or type(error).__name__}") from None
