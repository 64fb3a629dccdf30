"""The first-order budget of the three-wire model of a thread plug, beside GTC and suncal."""

from functools import partial

import GTC
from three_wire import NORMAL, RECTANGULAR, SIMPLE, simple, suncal_model
from timing import Ratio, agree, in_ms, interleaved

from abbe.schema.uncertainty import BudgetRequest
from abbe_uncertainty.gum.propagation import propagate
from abbe_uncertainty.model.compilation import compiled
from abbe_uncertainty.service.budget.inputs import inputs_of
from abbe_uncertainty.service.evaluation import evaluate


def request(model):
    inputs = [
        {"name": name, "value": x, "standard_uncertainty": u, "distribution": shape}
        for shape, group in (("normal", NORMAL), ("rectangular", RECTANGULAR))
        for name, (x, u) in group.items()
    ]
    return BudgetRequest(model=model, inputs=inputs, coverage_probability=0.95)


def measure():
    """Each starts from the inputs' numbers, and ends with u, the dof and every contribution."""
    asked, model = request(SIMPLE), suncal_model()

    def engine():
        inputs = inputs_of(asked)
        propagation = propagate(compiled(asked.model, inputs.declared(), ()), inputs, 1)
        return propagation.outputs[0].standard_uncertainty

    def by_gtc():
        inputs = {name: GTC.ureal(x, u) for name, (x, u) in (NORMAL | RECTANGULAR).items()}
        result = simple(GTC, **inputs)
        return result.u, result.df, [GTC.rp.u_component(result, x) for x in inputs.values()]

    def by_suncal():
        return model.calculate_gum().uncertainty["d2"]

    agree(engine(), by_gtc()[0], 1e-14)
    agree(engine(), by_suncal(), 1e-12)
    own, gtc, sun, whole = interleaved(engine, by_gtc, by_suncal, partial(evaluate, asked))
    yield Ratio("First-order budget: speed over GTC", gtc / own, in_ms(own, gtc), at_least=1)
    yield Ratio("First-order budget: speed over suncal", sun / own, in_ms(own, sun), at_least=100)
    what = "The same with warnings, rounding and the reply: over GTC"
    yield Ratio(what, gtc / whole, in_ms(whole, gtc))
