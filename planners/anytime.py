"""Runs solvers beside the calling thread, which stays free to watch the clock and to notice Ctrl-C."""

import gc
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import TypeVar

from toro_sim.model.errors import NoPlanError
from toro_sim.model.plan import Plan
from toro_sim.planners.deadline import Deadline

CORES = 2
"""Work is split this many ways on any machine, so that a seed gives the same plan on all."""
_T = TypeVar("_T")
_TICK = 0.05
_LAST_STRETCH = 0.4
"""No garbage collection starts this near the deadline."""
_GRACE = 0.03
"""How long a job gets to hand in its results once it is told to stop."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the best plan so far."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan = plan


def supervise(deadline: Deadline, job: Callable[[], object], *, patient: bool = False) -> None:
    """Run `job` until it ends, the deadline passes or Ctrl-C is pressed, and then stop the deadline.

    The job records results as it goes and polls the deadline; its `TimeoutError` only ends it. If it is deep in a
    library it is not waited for, unless `patient`, but ends at its next poll.
    """
    pool = ThreadPoolExecutor(1, thread_name_prefix="toro-planner")
    futures = []
    try:
        futures.append(pool.submit(job))
        while deadline.remaining > _LAST_STRETCH and wait(futures, _TICK).not_done:
            pass
        with collector_off():
            while not deadline.passed and wait(futures, min(deadline.remaining, _TICK)).not_done:
                pass
    finally:
        deadline.stop()
        wait(futures, None if patient else _GRACE)
        pool.shutdown(wait=False)
    if futures[0].done():
        with suppress(TimeoutError):
            futures[0].result()


def best_so_far(deadline: Deadline, job: Callable[[], object], result: Callable[[], Plan]) -> Plan:
    """`result()` after `job` is supervised. On Ctrl-C it goes into `Interrupted`, unless it raises `NoPlanError`."""
    try:
        supervise(deadline, job)
    except KeyboardInterrupt:
        with suppress(NoPlanError):
            raise Interrupted(result()) from None
        raise
    with collector_off():
        return result()


@contextmanager
def collector_off() -> Iterator[None]:
    """Once numba is loaded, a full garbage collection stops every thread for 0.2 s: too long so near a deadline."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def side_by_side(jobs: Sequence[Callable[[], _T]]) -> list[_T]:
    """The results of jobs that release the GIL, each run on its own thread."""
    with ThreadPoolExecutor(len(jobs)) as pool:
        futures = [pool.submit(job) for job in jobs]
    for future in futures:
        with suppress(TimeoutError):  # which must not hide another job's error
            future.result()
    return [future.result() for future in futures]
