"""Running scans on Dask distributed. Workers only read the media, and send their scans back."""

from collections.abc import Callable, Generator, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from tussis import __version__
from tussis.app import extras
from tussis.detectors import threads
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import from_file
from tussis.study.errors import TussisError, doubts
from tussis.study.progress import Progress, unwatched

T = TypeVar("T")

_CONNECT_SECONDS, _PATIENCE_SECONDS = 10, 600
_FEWEST_AHEAD = 16


def _on_worker(
    perform: Callable[..., T],
    job: tuple[str, Any],
    file: ModelFile,
    templates: int | None,
    version: str,
) -> T | TussisError:
    if version != __version__:
        return TussisError(f"{job[0]}: a worker has Tussis {__version__}, and not {version}.")
    # The worker has a thread for each core already.
    threads.allow(1)
    # With more threads, BLAS also sums in another order, and the scores would differ from those of
    # the `tussis` command. The limit is the whole process's, so it stays for the jobs beside this.
    threadpool_limits(1, "blas")
    return perform(*job, from_file(file, templates), None, unwatched)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise TussisError(
            extras.obstacle(extras.CLUSTER)
            or "Scanning on a cluster needs Dask. “tussis detect --scheduler” fetches it, and so "
            "does “pip install .[cluster]” in the folder of Tussis's source code."
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise TussisError(f"Cannot reach a Dask scheduler at {address}: {error}") from error


def _gone(address: str) -> TussisError:
    return TussisError(f"The scheduler at {address} is gone. Run this again to go on from here.")


def _slots(client: Any, address: str) -> int:
    with suppress(OSError, RuntimeError):
        if client.status == "running":
            return sum(client.nthreads().values())
    raise _gone(address)


def run(
    address: str,
    perform: Callable[..., T],
    jobs: Mapping[int, tuple[str, Any]],
    model: Model,
    progress: Progress,
) -> Generator[tuple[int, T | TussisError], None, None]:
    """Run `perform` for each job on the cluster, and yield its index and outcome when it ends.

    When a worker dies, the scheduler gives its jobs to another.
    """
    with _connect(address) as client:
        from distributed import wait

        about = (model.file, model.bank.used if model.bank else None, __version__)
        todo, running, done, idle = iter(jobs), dict[Any, int](), 0, 0
        while done < len(jobs):
            progress(done / len(jobs))
            slots = _slots(client, address)
            if (idle := 0 if slots else idle + 1) == 1:
                doubts.warning("Waiting for workers at %s.", address)
            if idle > _PATIENCE_SECONDS:
                raise TussisError(f"The scheduler at {address} has no workers.")
            for index in islice(todo, max(max(2 * slots, _FEWEST_AHEAD) - len(running), 0)):
                running[client.submit(_on_worker, perform, jobs[index], *about, pure=False)] = index
            with suppress(TimeoutError, CancelledError), client.as_current():
                wait(list(running), timeout=1, return_when="FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                index, done = running.pop(future), done + 1
                try:
                    outcome = future.result()
                except CancelledError:
                    raise _gone(address) from None
                except Exception as error:  # such as a file that kills every worker that reads it
                    outcome = TussisError(f"{jobs[index][0]} failed on the cluster ({error!r}).")
                yield index, outcome
