"""How a fit uses the cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from switchdash.model.days import Array

MOST_THREADS = 4  # fits also run side by side
SECONDS_WORTH_A_THREAD = 6e-4


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


@cache
def _n_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(MOST_THREADS - 1, "switchdash-days")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a child inherits no threads


def one_blas_thread() -> AbstractContextManager[Any]:
    """Our matrices are small, so BLAS's own threads only get in the way."""
    return _controller().limit(limits=1, user_api="blas")


def share_days(work: Callable[[Array], None], n_days: int, seconds: float) -> None:
    """Call `work` on sets of day numbers, in threads if a job of about that length repays them."""
    n_threads = min(_n_cores(), MOST_THREADS, n_days, int(seconds / SECONDS_WORTH_A_THREAD))
    if n_threads < 2:
        work(np.arange(n_days))
        return
    # Interleaved, since neighbouring days cost alike.
    others = [_pool().submit(work, np.arange(k, n_days, n_threads)) for k in range(1, n_threads)]
    work(np.arange(0, n_days, n_threads))
    for k, other in enumerate(others, 1):
        if other.cancel():  # the pool is busy with another fit
            work(np.arange(k, n_days, n_threads))
        else:
            other.result()
