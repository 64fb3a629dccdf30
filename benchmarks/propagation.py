"""The library's budget of the three-wire model of a thread plug, beside GTC and suncal."""

import random
from itertools import cycle

import GTC
from three_wire import INPUTS, NORMAL, RECTANGULAR, SIMPLE, simple, suncal_model
from timing import Ratio, agree, in_ms, interleaved

from abbe_uncertainty import budget

ESTIMATES = NORMAL | RECTANGULAR
GAUGES = 1000


def gauges():
    """The same model's inputs, each time with other values."""
    draw = random.Random(1).gauss
    return [{name: (draw(x, u), u) for name, (x, u) in ESTIMATES.items()} for _ in range(GAUGES)]


def with_distributions(inputs):
    """The rectangular ones as dicts, which can say so. GTC takes no distribution."""
    return inputs | {name: INPUTS[name] | {"value": inputs[name][0]} for name in RECTANGULAR}


def figures(result):
    contributions = [line.contribution for line in result.contributions.values()]
    return result.value, result.standard_uncertainty, result.dof, *contributions


def by_abbe(inputs):
    return figures(budget(SIMPLE, inputs))


def in_words(inputs):
    result = budget(SIMPLE, inputs)
    return figures(result), result.statement, result.warnings


def by_gtc(inputs):
    uncertain = {name: GTC.ureal(x, u) for name, (x, u) in inputs.items()}
    result = simple(GTC, **uncertain)
    contributions = [abs(GTC.rp.u_component(result, x)) for x in uncertain.values()]
    return result.x, result.u, result.df, *contributions


def in_turn(work, all_inputs):
    inputs = cycle(all_inputs)
    return lambda: work(next(inputs))


def measure():
    """Each starts from the inputs' numbers, and ends with u, the dof and every contribution."""
    tuples, model = gauges(), suncal_model()
    mixed = [with_distributions(each) for each in tuples]
    for plain, shaped in zip(tuples[:20], mixed, strict=False):
        for inputs in (plain, shaped):
            for ours, theirs in zip(by_abbe(inputs), by_gtc(plain), strict=True):
                if ours != theirs:  # Infinite degrees of freedom have no difference.
                    agree(ours, theirs, 1e-13)

    def by_suncal():
        return model.calculate_gum().uncertainty["d2"]

    agree(budget(SIMPLE, INPUTS).standard_uncertainty, by_suncal(), 1e-12)
    gtc, own, shaped, worded, sun = interleaved(
        in_turn(by_gtc, tuples),
        in_turn(by_abbe, tuples),
        in_turn(by_abbe, mixed),
        in_turn(in_words, tuples),
        by_suncal,
    )
    yield Ratio("The library's budget: speed over GTC", gtc / own, in_ms(own, gtc), at_least=1)
    yield Ratio("The same with two inputs as dicts", gtc / shaped, in_ms(shaped, gtc))
    yield Ratio("The same with its statement and warnings read", gtc / worded, in_ms(worded, gtc))
    yield Ratio("The library's budget: speed over suncal", sun / own, in_ms(own, sun))
