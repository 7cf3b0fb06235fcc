"""Launching the same kernels again and again, without Python in between."""

from __future__ import annotations

import functools
from collections.abc import Callable
from itertools import chain, groupby
from operator import methodcaller
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from coupler.kernels import job_board, threads
from coupler.kernels.threads import Launch, Team

Method = TypeVar("Method", bound=Callable[..., None])


class Replay:
    """Steps that only launch kernels, each with the same arguments every time.

    The steps are called once, to note their launches. Calling the replay then runs those in one
    native call. Arrays are bound by address: their contents may change, and numbers may not.

    `chained` promises that a task needs nothing from the other tasks of earlier launches. A few
    tasks then go through all the launches while their data is still in the cache.
    """

    def __init__(self, *steps: Callable[[], None], chained: bool = False) -> None:
        self._steps, self._chained = steps, chained
        self._stages: list[Callable[[Team], None]] | None = None
        self._step_of: list[int] = []
        self._jobs = np.zeros((0, job_board.JOB_SIZE), np.int64)

    def __call__(self) -> None:
        team = threads.team()
        for stage in self._record() if self._stages is None else self._stages:
            stage(team)

    def _record(self) -> list[Callable[[Team], None]]:
        noted = [threads.team().record(step) for step in self._steps]
        self._step_of = [n for n, each in enumerate(noted) for x in each if isinstance(x, Launch)]
        self._jobs = jobs = np.zeros((len(self._step_of), job_board.JOB_SIZE), np.int64)
        stages: list[Callable[[Team], None]] = []
        for native, group in groupby(chain(*noted), lambda each: isinstance(each, Launch)):
            items: list[Any] = list(group)  # launches keep their arguments alive
            if native:
                self._bind(items, jobs)
                stages.append(methodcaller("run", items, jobs.ctypes.data))
                jobs = jobs[len(items) :]
            else:
                stages += [methodcaller("pause", action) for action in items]
        self._stages = stages
        return stages

    def _bind(self, launches: list[Launch], jobs: NDArray[np.int64]) -> None:
        for job, launch in zip(jobs, launches, strict=False):
            launch.binder(job.ctypes.data, launch.tasks, *launch.arguments)
        for n in reversed(range(len(launches) - 1)):
            if self._chained and launches[n].tasks == launches[n + 1].tasks:
                jobs[n, job_board.LINKS] += jobs[n + 1, job_board.LINKS]

    def seconds(self) -> list[float]:
        """The time that the calling thread has spent on each step."""
        spent = self._jobs[:, job_board.SPENT] * 1e-9
        return np.bincount(np.array(self._step_of, int), spent, len(self._steps)).tolist()


def between_kernels(action: Callable[[], None]) -> None:
    """Call `action` now or, in a replay, at this point among the launches every time."""
    threads.team().pause(action)


def replayed(method: Method) -> Method:
    """A method that is a `Replay`'s step. It is recorded once for each object and arguments."""

    @functools.wraps(method)
    def replay(owner: Any, *arguments: Any) -> None:
        known, key = vars(owner).setdefault("_replays", {}), (method, *arguments)
        if key not in known:
            known[key] = Replay(functools.partial(method, owner, *arguments))
        known[key]()

    return cast(Method, replay)
