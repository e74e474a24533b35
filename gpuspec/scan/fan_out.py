"""Feeding a scan's cases to Dask workers, and storing what comes back.

A case is prepared once, and stays on the workers while its chunks are solved. Few tasks are in
flight at a time, so the driver's memory does not grow with the job.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import TYPE_CHECKING, Any, NamedTuple

from gpuspec.errors import CalculationError, require_extra
from gpuspec.scan.job import Case, Failure
from gpuspec.scan.kinds import prepare_case, solve_chunk, summary
from gpuspec.scan.store import Store

if TYPE_CHECKING:
    from distributed import Client, Future


class _Task(NamedTuple):
    case: Case
    chunk: int | None
    """None for the case's preparation."""


class _Feeder:
    """One run's queues. A case is open from its submission until it is done or has failed."""

    def __init__(
        self,
        client: Client,
        store: Store,
        backend: str,
        threads: int,
        written: Callable[[int], None],
    ) -> None:
        self.distributed = require_extra("distributed", "scan")
        self.client = client
        self.store = store
        self.backend = backend
        self.threads = threads
        self.written = written
        self.waiting_cases: deque[Case] = deque()
        self.waiting_chunks: deque[tuple[Case, int]] = deque()
        self.open_cases: dict[Case, Future] = {}
        self.chunks_left: dict[Case, int] = {}
        self.in_flight: dict[Future, _Task] = {}
        self.completed = self.distributed.as_completed(loop=client.loop)

    def run(self, cases: list[Case]) -> None:
        self.waiting_cases.extend(cases)
        try:
            self._refill()
            for future in self.completed:
                task = self.in_flight.pop(future)
                result = self._result(future)
                if task.case in self.open_cases:
                    self._store(task, result)
                self._refill()
        finally:
            if self.in_flight and self.client.status == "running":
                self.client.cancel([*self.in_flight, *self.open_cases.values()])

    def _refill(self) -> None:
        """Keep two tasks for each worker thread, and a spare. Chunks go before new cases."""
        worker_threads = max(sum(self.client.nthreads().values()), 1)
        while len(self.in_flight) < 2 * worker_threads + 1:
            if self.waiting_chunks:
                self._submit_chunk(*self.waiting_chunks.popleft())
            elif self.waiting_cases:
                self._submit_case(self.waiting_cases.popleft())
            else:
                return

    def _submit_case(self, case: Case) -> None:
        arguments = self.store.job, case, self.backend, self.threads
        prepared = self.client.submit(prepare_case, *arguments, pure=False)
        self.open_cases[case] = prepared
        future = self.client.submit(summary, prepared, pure=False, priority=1)
        self._watch(future, _Task(case, None))

    def _submit_chunk(self, case: Case, chunk: int) -> None:
        if case not in self.open_cases:  # another of its chunks has failed
            return
        arguments = self.open_cases[case], self.store.job, chunk, self.backend, self.threads
        future = self.client.submit(solve_chunk, *arguments, pure=False)
        self._watch(future, _Task(case, chunk))

    def _watch(self, future: Future, task: _Task) -> None:
        self.in_flight[future] = task
        self.completed.add(future)

    def _result(self, future: Future) -> dict[Any, Any] | Failure:
        """Of `summary` or `solve_chunk`, by place or by the names of the store's variables."""
        try:
            return future.result()
        except self.distributed.KilledWorker:
            return Failure("Its workers died again and again, perhaps for lack of memory.")

    def _store(self, task: _Task, result: dict[Any, Any] | Failure) -> None:
        case = task.case
        if isinstance(result, Failure):
            self.store.close_case(case, result.reason)
            del self.open_cases[case]
            return
        if task.chunk is None:
            self.store.write_case(case, result)
            self.written(self.store.job.preparation_chunks)
            missing = self.store.missing(case)
            self.waiting_chunks.extend((case, chunk) for chunk in missing)
            self.chunks_left[case] = len(missing)
        else:
            self.store.write_chunk(case, task.chunk, result)
            self.chunks_left[case] -= 1
            self.written(1)
        if self.chunks_left[case] == 0:
            self.store.close_case(case)
            del self.open_cases[case]


def fan_out(
    client: Client,
    store: Store,
    cases: list[Case],
    backend: str,
    threads: int,
    written: Callable[[int], None],
) -> None:
    """Compute `cases` into `store`, with `threads` to a worker. `written` counts the chunks."""
    try:
        _Feeder(client, store, backend, threads, written).run(cases)
    except CancelledError as error:
        raise CalculationError(f"The cluster was lost ({error}). Run again to resume.") from None
