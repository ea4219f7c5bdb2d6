"""Array types, and the one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile with Numba, cached on disk and free of the interpreter lock.

    The cache does not notice a change in another file, so a kernel may call only kernels in its
    own module. `parallel=True` is never used: its thread pools do not survive a fork.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return cast(_Function, numba.njit(**options)(function))


def inlined(function: _Function) -> _Function:
    """Compile a kernel's helper into its callers, so that their loops can be vectorised."""
    return cast(_Function, numba.njit(inline="always", error_model="numpy")(function))


def run_edges(*columns: NDArray[Any]) -> Ints:
    """Return where each run of rows equal in all columns begins, and the end of the last."""
    changes = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    return np.concatenate([[0], np.flatnonzero(changes) + 1, [len(columns[0])]])


def ratio(top: Floats, bottom: Floats | float) -> Floats:
    """Divide, giving NaN (not applicable) where the denominator is not positive."""
    result = np.full(len(top), np.nan)
    np.divide(top, bottom, out=result, where=np.asarray(bottom) > 1e-9)
    return result


def dot(one: Floats, other: Floats) -> float:
    """Return the sum of products. `@` would wake a pool of threads, which takes far longer."""
    return float(np.einsum("i,i", one, other))
