"""Runs tasks on Dask and hands back their results in order. Dask reruns those of a lost worker."""

from __future__ import annotations

import errno
import importlib
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar
from uuid import uuid4

from bwzip.cluster.versions import check_cluster
from bwzip.files import sources

if TYPE_CHECKING:
    from distributed import Client

    Scheduler: TypeAlias = Client | str | None

Result = TypeVar("Result")

# Tasks in flight for each thread of the cluster: enough that none idles behind a slow task, and few
# enough that results do not pile up ahead of a slow consumer.
TASKS_PER_THREAD = 4

_CONNECT_SECONDS = 10

# How many results pass before the size of the cluster is asked again, as it may have grown.
_RECOUNT_INTERVAL = 16


def require(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        cause = "a cluster needs the 'cluster' extra: pip install 'bwzip[cluster]'"
        raise OSError(cause) from None


class Cluster:
    """Threads may share one. It closes only a client that it opened."""

    def __init__(self, scheduler: Scheduler) -> None:
        distributed = require("distributed")
        self._owns_client = isinstance(scheduler, str)
        self._client: Any = _connect(scheduler) if isinstance(scheduler, str) else scheduler
        if self._client is None:
            try:
                self._client = distributed.get_client()
            except ValueError:
                raise ValueError("start a distributed.Client first, or pass client=") from None
        try:
            check_cluster(self._client)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._owns_client:
            self._client.close()

    def threads(self) -> int:
        """At least 1: work waits for the first worker of a cluster that has none yet."""
        with _explained():
            return max(sum(self._client.nthreads().values()), 1)

    def map(
        self, function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]]
    ) -> Generator[Result, None, None]:
        """`function(*task)` for each task. Closing the generator cancels those not yet done."""
        futures: deque[Any] = deque()
        try:
            for number, task in enumerate(tasks):
                if number % _RECOUNT_INTERVAL == 0:
                    window = TASKS_PER_THREAD * self.threads()
                while len(futures) >= window:
                    yield _result(futures.popleft())
                with _explained():
                    # Earlier tasks first, since their results are needed first.
                    call = _Call(function, task)
                    key = f"bwzip-{function.__name__.strip('_')}-{uuid4().hex}"
                    futures.append(self._client.submit(call, key=key, priority=-number))
            while futures:
                yield _result(futures.popleft())
        finally:
            for future in futures:
                future.release()


def _connect(address: str) -> Any:
    try:
        if not address.strip():
            raise ValueError("Dask would start a cluster of its own")
        return require("distributed").Client(
            address, timeout=_CONNECT_SECONDS, set_as_default=False
        )
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = "no answer" if isinstance(error, OSError) else "not a usable address"
        shown = sources.shown_name(address).rpartition("@")[2]
        raise OSError(f"cannot reach the scheduler at '{shown}': {cause}") from None


class _Call:
    """Keeps Dask from looking into the arguments, and from logging a failure that we report."""

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._function = function
        self._arguments = arguments

    def __call__(self) -> tuple[Any, OSError | None]:
        try:
            return self._function(*self._arguments), None
        except OSError as error:
            return None, error


def _result(future: Any) -> Any:
    try:
        with _explained():
            result, error = future.result()
    finally:
        future.release()
    if isinstance(error, FileNotFoundError | PermissionError):
        # The client has opened it, so the bare cause would puzzle.
        raise OSError(error.errno, f"{error.strerror}, on a worker", error.filename)
    if error is not None:
        raise error
    return result


@contextmanager
def _explained() -> Iterator[None]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    try:
        yield
    except KilledWorker:
        cause = "every worker that tried one of the tasks died; are they short of memory?"
        raise OSError(errno.EIO, cause) from None
    except (CancelledError, OSError):
        raise OSError(errno.ECONNABORTED, "the job was cancelled, or its scheduler lost") from None
    except Exception as error:
        cause = str(error).strip().partition("\n")[0]
        raise OSError(errno.EIO, f"the cluster failed: {type(error).__name__}: {cause}") from error
