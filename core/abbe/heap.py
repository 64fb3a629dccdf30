"""Keeps a server's resident size near what it really holds. Only glibc needs that, or offers it."""

import ctypes
import gc
import platform
from functools import cache

_M_ARENA_MAX = -8
_HEAPS = 4


def share_heaps() -> None:
    """Otherwise each thread gets a heap of its own, whose free memory no other can use."""
    if library := _glibc():
        library.mallopt(_M_ARENA_MAX, _HEAPS)


def return_free_memory() -> None:
    """Give the system back what a large request has left behind."""
    gc.collect()
    if library := _glibc():
        library.malloc_trim(0)


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
