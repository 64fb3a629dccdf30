"""The statistics service's calls."""

from abbe import rpc
from abbe_statistics.service.comparison import compare_in_parts


def handlers() -> rpc.Handlers:
    return {rpc.COMPARE: compare_in_parts}
