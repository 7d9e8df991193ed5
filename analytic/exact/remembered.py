"""Results that are computed once: sympy's `factor` and `cancel` of the expressions that recur, and lazy attributes."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, Generic, TypeVar

import sympy as sp

factor = lru_cache(maxsize=2048, typed=True)(sp.factor)
cancel = lru_cache(maxsize=2048, typed=True)(sp.cancel)

T = TypeVar("T")


class lazy(Generic[T]):
    """A `cached_property` without the lock that Python 3.11 gives it, which could deadlock with `precision`."""

    def __init__(self, method: Callable[[Any], T]) -> None:
        self._method, self.__doc__ = method, method.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        return instance.__dict__.setdefault(self._method.__name__, self._method(instance))
