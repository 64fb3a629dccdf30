"""How many cores this process may use."""

from abbe.container import cores

__all__ = ["cores"]
