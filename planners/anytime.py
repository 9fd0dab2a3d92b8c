"""Runs solvers beside the calling thread, which stays free to watch the clock and to notice Ctrl-C."""

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from toro_sim.model.plan import Plan
from toro_sim.planners.deadline import Deadline

_TICK = 0.05
_GRACE = 0.03
"""How long a job gets to hand in its results once it is told to stop."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the best plan so far."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan = plan


def supervise(deadline: Deadline, *jobs: Callable[[], object]) -> None:
    """Run `jobs` side by side until all end, one fails, the deadline passes or Ctrl-C is pressed.

    Jobs record results as they go and poll the deadline; their `TimeoutError` only ends them. One that is deep in
    a library is not waited for, but ends at its next poll. Unless all jobs end by themselves, `deadline` is stopped.
    """
    pool = ThreadPoolExecutor(len(jobs), thread_name_prefix="toro-planner")
    futures = []
    try:
        futures = [pool.submit(_until_timeout, job) for job in jobs]
        while not deadline.passed:
            done, running = wait(futures, min(deadline.remaining, _TICK), FIRST_EXCEPTION)
            if not running or any(future.exception() for future in done):
                break
    finally:
        if not futures or not all(future.done() for future in futures):
            deadline.stop()
            wait(futures, _GRACE)
        pool.shutdown(wait=False)
    for future in futures:
        if future.done():
            future.result()


def _until_timeout(job: Callable[[], object]) -> None:
    try:
        job()
    except TimeoutError:
        return


def best_so_far(work: Callable[[], object], result: Callable[[], Plan | None]) -> Plan | None:
    """`result()` after `work()`. On Ctrl-C it goes into `Interrupted`, if there is one yet."""
    try:
        work()
    except KeyboardInterrupt:
        if (plan := result()) is None:
            raise
        raise Interrupted(plan) from None
    return result()
