"""The normal distribution (JCGM 101, 6.4.7)."""

from abbe.source import Source
from abbe_uncertainty.model.compilation import Array
from abbe_uncertainty.monte_carlo.draws import Draws, Variates


def _independent(source: Source, random: Variates, out: Array) -> Array:
    return random.standard_normal(out=out)


def _from_normal(source: Source, normal: Array) -> Array:
    return normal


DRAWS = Draws(_independent, _from_normal)
