"""Plays trials in a child process, which may crash or be killed with no harm to the comparison.

It is a plain subprocess, because a Dask worker may not start one through `multiprocessing`, and because that would
run a user's script again. It gets trials on its standard input and answers on its standard output: with the result,
and before that with the seconds that the contender has left.
"""

import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import IO, Any, NamedTuple

import cloudpickle

from toro_sim.experiments.trials import Played, Trial, failed, overran, play
from toro_sim.model.errors import InputError, ToroError
from toro_sim.planners.deadline import clock

_BEAT, _SILENCE = 0.25, 2.0


class Parcel(NamedTuple):
    """A trial, and where the user's modules are. The contender is unpacked only in the child."""

    trial: bytes
    path: list[str]

    @staticmethod
    def of(trial: Trial) -> "Parcel":
        try:
            return Parcel(cloudpickle.dumps(trial), [os.path.abspath(folder) for folder in sys.path])  # noqa: PTH100
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(
                f"{trial.contender.name!r} cannot go to another process ({error}); use 0 workers"
            ) from None


class Broken(NamedTuple):
    """The child died, or was killed if there is no `status`."""

    status: int | None

    def played(self, trial: Trial) -> Played:
        if self.status is None:
            return overran(trial)
        how = f"signal {-self.status}" if self.status < 0 else f"status {self.status}"
        return failed(trial, f"it crashed: its process ended with {how}")


class Worker:
    """It starts a child when it needs one."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._closed = False

    def run(self, parcel: Parcel) -> Played | Broken:
        child = self._child if self._child and self._child.poll() is None else self._start()
        assert child.stdin
        with suppress(OSError):  # then it has died, which the reader reports
            _send(child.stdin, parcel)
        left, begun = math.inf, False
        while left > 0 and not self._closed:
            try:
                message = self._messages.get(timeout=None if left > 1e6 else left + _SILENCE)
            except queue.Empty:
                break
            if isinstance(message, Played):
                return message
            if isinstance(message, BaseException):
                raise message
            if message is None:
                if not begun and not self._closed:
                    raise ToroError(f"a worker process ended with status {child.wait()} before it could play")
                return Broken(child.wait())
            left, begun = message, True
        self._kill()
        return Broken(None)

    def close(self) -> None:
        self._closed = True
        self._kill()

    def _kill(self) -> None:
        if child := self._child:
            child.kill()
            child.wait()

    def _start(self) -> "subprocess.Popen[bytes]":
        # Each worker has a core of its own. Its own session keeps Ctrl-C from reaching it as a crash.
        settings = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **os.environ}
        command = [sys.executable, "-P", "-m", __name__]
        self._child = child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=settings, start_new_session=True
        )
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(child, self._messages), daemon=True).start()
        return child


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _listen(child: "subprocess.Popen[bytes]", messages: "queue.SimpleQueue[Any]") -> None:
    assert child.stdout
    with suppress(EOFError, OSError, pickle.UnpicklingError), child:
        while True:
            messages.put(pickle.load(child.stdout))
    messages.put(None)


def _serve() -> None:
    # What a user's code prints or reads must not mix with the messages.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    lock, due, parent = threading.Lock(), [math.inf], os.getppid()

    def tell(message: object = None) -> None:
        with lock:
            _send(answers, due[0] - clock.now() if message is None else message)

    def on_call(moment: float) -> None:
        due[0] = moment
        tell()

    def beat() -> None:
        with suppress(OSError):
            while os.getppid() == parent:
                time.sleep(_BEAT)
                if due[0] < math.inf:
                    tell()
        os._exit(1)

    threading.Thread(target=beat, daemon=True).start()
    with suppress(EOFError, BrokenPipeError):
        while True:
            parcel = pickle.load(orders)
            sys.path += [folder for folder in parcel.path if folder not in sys.path]
            try:
                tell(play(pickle.loads(parcel.trial), on_call))
            except ToroError as error:
                tell(error)
            sys.stdout.flush()


if __name__ == "__main__":
    _serve()
