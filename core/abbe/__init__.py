"""What the services, the gateway and the plugins of Abbe share."""

from importlib.metadata import version

__all__ = ["__version__"]

__version__ = version("abbe")
