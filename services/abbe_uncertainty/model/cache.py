"""What was compiled lately: a batch, or a loop over the library, repeats a few models."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, Protocol, TypeVar
from weakref import WeakValueDictionary


class _Sized(Protocol):
    size: int
    """In bytes, with its key."""


T = TypeVar("T", bound=_Sized)


class Cache(Generic[T]):
    """Keeps the latest, up to `capacity` bytes. Any other is shared for as long as it is in use."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._alive: WeakValueDictionary[Hashable, T] = WeakValueDictionary()
        self._kept: OrderedDict[T, None] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable, build: Callable[[], T]) -> T:
        """What was built for this key, or else a new one. Nobody may change it."""
        found = self._alive.get(key)
        if found is None:
            found = self._alive[key] = build()
        with self._lock:
            if found in self._kept:
                self._kept.move_to_end(found)
            elif found.size <= self._capacity:
                self._kept[found] = None
                self._size += found.size
                while self._size > self._capacity:
                    oldest, _ = self._kept.popitem(last=False)
                    self._size -= oldest.size
        return found
