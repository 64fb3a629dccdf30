"""The uncertainty service's calls."""

from abbe import rpc
from abbe_uncertainty.service.batch import evaluate_batch
from abbe_uncertainty.service.capability.fit import fit_capability
from abbe_uncertainty.service.conformity.decisions import decide_alone
from abbe_uncertainty.service.conformity.risks import assess
from abbe_uncertainty.service.evaluation import evaluate


def handlers() -> rpc.Handlers:
    return {
        rpc.EVALUATE: evaluate,
        rpc.EVALUATE_BATCH: evaluate_batch,
        rpc.DECIDE: decide_alone,
        rpc.ASSESS_RISKS: assess,
        rpc.FIT_CAPABILITY: fit_capability,
    }
