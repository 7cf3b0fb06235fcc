"""The threads that share out a kernel's tasks.

Tasks are independent and claimed from an atomic counter, so the thread count never changes a
result. The caller works too, and a helper that comes late only finds less left to do.
"""

from __future__ import annotations

import atexit
import ctypes
import os
import sys
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from coupler.kernels import job_board
from coupler.kernels.cache import compiled

_PATIENCE = 4_000_000  # polls, a few milliseconds, before an idle helper sleeps
_STACK_BYTES = 16 << 20  # scratch profiles live on the stack

if sys.platform == "win32":
    _yield, _clock = ctypes.windll.kernel32.SwitchToThread, ctypes.cdll.ucrtbase._timespec64_get
else:
    _yield, _clock = ctypes.CDLL(None).sched_yield, ctypes.CDLL(None).timespec_get
_run, _watch = compiled(job_board.run), compiled(job_board.watch)


class Launch(NamedTuple):
    binder: Callable[..., None]
    tasks: int
    arguments: tuple[Any, ...]

    @property
    def name(self) -> str:
        return self.binder.__name__.rpartition("_")[0]


Pause = Callable[[], None]
"""Python that runs between two launches."""


class Team:
    """One calling thread and its helpers."""

    def __init__(self) -> None:
        self._board = np.zeros(job_board.BOARD_SIZE, np.int64)
        for entry, function in ((job_board.YIELD, _yield), (job_board.CLOCK, _clock)):
            self._board[entry] = ctypes.cast(function, ctypes.c_void_p).value or 0
        self._board[job_board.THREADS] = self.count = 1
        self._job = np.zeros(job_board.JOB_SIZE, np.int64)
        self._board_address, self._job_address = self._board.ctypes.data, self._job.ctypes.data
        self._asleep: list[threading.Event] = []
        self._helpers: list[threading.Thread] = []
        self._recording: list[Launch | Pause] | None = None

    def launch(self, binder: Callable[..., None], tasks: int, arguments: tuple[Any, ...]) -> None:
        """Run a kernel's tasks, and return when all are finished."""
        if self._recording is None:
            binder(self._job_address, tasks, *arguments)
        self.run([Launch(binder, tasks, arguments)], self._job_address)

    def run(self, launches: list[Launch], jobs: int) -> None:
        """`jobs` is the address of these launches, bound."""
        if self._recording is not None:
            self._recording += launches
            return
        if self._asleep:
            self._wake()
        if failed := _run(self._board_address, jobs, len(launches)):
            name = launches[(failed - jobs) // job_board.JOB_BYTES].name
            raise IndexError(f"the kernel {name} raised an error, most likely for an index")

    def pause(self, action: Pause) -> None:
        if self._recording is None:
            action()
        else:
            self._recording.append(action)

    def record(self, step: Callable[[], None]) -> list[Launch | Pause]:
        """Call `step`, noting its launches and pauses instead of running them."""
        launches: list[Launch | Pause] = []
        outer, self._recording = self._recording, launches
        try:
            step()
        finally:
            self._recording = outer
        return launches

    def resize(self, count: int) -> None:
        self._board[job_board.THREADS] = 1
        for helper in self._helpers:
            while helper.is_alive():
                self._wake()
                helper.join(0.001)
        self._board[job_board.THREADS] = self.count = count
        self._helpers = [self._hire(rank) for rank in range(1, count)]

    def _hire(self, rank: int) -> threading.Thread:
        _watch(self._board_address, rank, 0)  # compile here, not on the new thread
        usual = threading.stack_size(_STACK_BYTES)
        helper = threading.Thread(target=self._serve, args=(rank,), daemon=True, name="kernels")
        helper.start()
        threading.stack_size(usual)
        return helper

    def _serve(self, rank: int) -> None:
        alarm = threading.Event()
        while rank < self._board[job_board.THREADS]:
            _watch(self._board_address, rank, _PATIENCE)
            alarm.clear()
            self._asleep.append(alarm)
            alarm.wait()

    def _wake(self) -> None:
        while self._asleep:
            self._asleep.pop().set()


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.team = Team()


_own = _PerThread()
atexit.register(lambda: _own.team.resize(1))  # no helper may be in compiled code when that is freed
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_own.__init__)  # type: ignore[misc]


def set_threads(count: int) -> None:
    """For the kernels that the calling thread launches."""
    if count < 1:
        raise ValueError(f"the number of threads must be at least 1, not {count}")
    if count != _own.team.count:
        _own.team.resize(count)


def thread_count() -> int:
    return _own.team.count


def team() -> Team:
    return _own.team
