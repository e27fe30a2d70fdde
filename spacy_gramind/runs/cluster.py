"""Write shards on a Dask cluster."""

import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import GramindError, GramindWarning, import_extra
from ..outputs import remove_scratch
from .pipelines import turn

_CONNECT_SECONDS = 20


def on_cluster(
    work: Callable[[Any, Path], object], shards: Sequence[tuple[Any, Path]], scheduler: str
) -> Iterator[Path]:
    """Let `work` write each shard's target from its source, and yield each when it is finished.

    Dask gives a lost worker's shard to another.
    """
    distributed, failures = import_extra("distributed", "dask"), []
    with _client(distributed, scheduler) as client:
        # Inside a function, because Dask looks inside arguments.
        futures = [client.submit(partial(_write, work, *shard), pure=False) for shard in shards]
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                target, messages = future.result()
            except CancelledError:
                raise
            except Exception as error:
                failures.append(error)
                continue
            for message in messages:
                warnings.warn(message, GramindWarning, 2)
            yield target
    for _, target in shards:
        remove_scratch(target)
    if failures:
        raise GramindError(
            f"{len(failures)} of {len(shards)} shards failed. The first: {failures[0]}"
        )


@contextmanager
def _client(distributed: Any, scheduler: str) -> Iterator[Any]:
    """Dask logs a traceback for each broken connection, where one line says all."""
    earlier, client = logging.root.manager.disable, None
    logging.disable(logging.CRITICAL)
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        with client:
            yield client
    except Exception as error:
        if client is None:
            raise GramindError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
        raise GramindError(
            f"Lost the Dask scheduler at {scheduler} ({type(error).__name__}). The finished "
            "shards are kept, and the same command goes on from them."
        ) from None
    finally:
        logging.disable(earlier)


def _write(work: Callable, source: Any, target: Path) -> tuple[Path, list[str]]:
    """The target and the warnings. Catching those is not safe among a worker's threads."""
    with turn, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GramindWarning)
        work(source, target)
    ours = (
        str(warning.message) for warning in caught if issubclass(warning.category, GramindWarning)
    )
    return target, list(dict.fromkeys(ours))
