"""The method section of a comparison report: only what was really used, with its formulas."""

from collections import Counter
from collections.abc import Iterator

from abbe.schema.statistics import Comparison, Measurand
from abbe_reporting.document import Block, equations, heading, paragraph

NAMES = {
    "weighted_mean": "weighted mean",
    "mean": "arithmetic mean",
    "median": "median",
    "dersimonian_laird": "DerSimonian–Laird",
    "mandel_paule": "Mandel–Paule",
    "reml": "REML",
    "power_moderated": "power-moderated mean",
    "algorithm_a": "Algorithm A",
    "reference_lab": "assigned value",
}
_RANDOM_EFFECTS = [
    "w = 1/(u² + τ²),  x_ref = Σwx/Σw,  u_ref² = 1/Σw",
    "u(d)² = u² + τ² − u_ref² if included, and u² + τ² + u_ref² if not",
]
_ESTIMATORS = {
    "weighted_mean": (
        "The results are weighted by their inverse variances.",
        [
            "w = 1/u²,  x_ref = Σwx/Σw,  u_ref² = 1/Σw",
            "u(d)² = u² − u_ref² if included, and u² + u_ref² if not",
        ],
    ),
    "mean": (
        "All included results weigh alike. The Birge ratio is taken about this mean.",
        [
            "x_ref = Σx/n,  u_ref² = Σu²/n²",
            "u(d)² = (1 − 2/n)u² + u_ref² if included, and u² + u_ref² if not",
            "u_ext² = Σ((x − x_ref)²/u²) / ((n − 1) Σ(1/u²)),  R_B = u_ext/u_ref",
        ],
    ),
    "median": (
        "The reference value is the median. Each result is drawn many times from N(x, u²); u_ref "
        "and u(d) are the standard deviations of the drawn medians and deviations (Cox's "
        "procedure B).",
        [],
    ),
    "dersimonian_laird": (
        "A variance τ² between laboratories is estimated from χ², with w₀ = 1/u².",
        ["τ² = max(0, (χ² − (n − 1))/(Σw₀ − Σw₀²/Σw₀))", *_RANDOM_EFFECTS],
    ),
    "mandel_paule": (
        "A variance τ² between laboratories is chosen so that Σw(x − x_ref)² is at most n − 1.",
        _RANDOM_EFFECTS,
    ),
    "reml": (
        "A variance τ² between laboratories is estimated by restricted maximum likelihood.",
        _RANDOM_EFFECTS,
    ),
    "power_moderated": (
        "The weights are moderated by a power α. τ² and u_MP are those of Mandel–Paule, and s is "
        "the standard deviation of the results.",
        [
            "α = 2 − 3/n,  S² = max(s², n u_MP²),  g = (u² + τ²)^(−α/2) S^(α − 2)",
            "w = g/Σg,  x_ref = Σwx,  u_ref² = 1/Σg,  u(d)² = (1 − 2w)u² + u_ref²",
        ],
    ),
    "algorithm_a": (
        "The reference value is the robust mean x* of ISO 13528, with the robust standard "
        "deviation s*.",
        ["u_ref = 1.25 s*/√n,  u(d)² = u² + u_ref²"],
    ),
    "reference_lab": (
        "The reference value is the result of the reference laboratory.",
        ["u(d)² = u² + u_ref²"],
    ),
}
_EXCLUSIONS = {
    "birge": (
        "The result with the largest |En| was excluded until R_B was below its critical value."
    ),
    "en": "The result with the largest |En| was excluded until no included |En| was above 1.",
    "chi2": (
        "The result with the largest |En| was excluded until the probability of χ² was "
        "at least 0.05."
    ),
    "largest_subset": "The largest subset whose χ² has a probability of at least 0.05 was kept.",
    "none": "No result was excluded by a rule.",
}


def method_blocks(comparison: Comparison) -> Iterator[Block]:
    evaluated = [each for each in comparison.measurands if each.evaluable]
    yield heading("Method")
    yield paragraph(
        "A laboratory reports the value x with the standard uncertainty u. Its degree of "
        "equivalence is its deviation d from the reference value x_ref, with the expanded "
        "uncertainty U(d). The sums run over the n results that are included."
    )
    yield equations(
        [
            "d = x − x_ref,  U(d) = 2u(d),  En = d/U(d)",
            "χ² = Σ(x − x_w)²/u² about the weighted mean x_w,  ν = n − 1",
            "R_B = √(χ²/ν), which is consistent below √(1 + √(8/ν))",
        ]
    )
    for estimator, count in Counter(each.estimator for each in evaluated).items():
        words, formulas = _ESTIMATORS[estimator]
        own = [each for each in evaluated if each.estimator == estimator]
        rules = " ".join(_EXCLUSIONS[rule] for rule in dict.fromkeys(m.exclusion for m in own))
        if trials := next((each.trials for each in own if each.trials), None):
            bootstrap = "The uncertainties come instead from a parametric bootstrap of"
            words += f" {'There were' if estimator == 'median' else bootstrap} {trials:,} trials."
        name = NAMES[estimator]
        yield heading(
            f"{name[0].upper()}{name[1:]} ({count} of {len(comparison.measurands)} measurands)", 2
        )
        yield paragraph(f"{words} {rules}")
        if formulas:
            yield equations(formulas)
    yield from _additions(comparison.measurands)


def _additions(measurands: list[Measurand]) -> Iterator[Block]:
    results = [result for each in measurands for result in each.results]
    general = any(
        each.correlated or len(each.references) > 1 or any(r.date for r in each.references)
        for each in measurands
    )
    additions = [
        (
            general,
            "Correlations, loops and drift",
            "Where results are correlated, their covariance V is carried through the formulas. The "
            "weighted mean is then the generalised least-squares estimate, with a parameter in β "
            "for each loop's value and each drift, and ν is n less their number.",
            ["C = (XᵀV⁻¹X)⁻¹,  β = CXᵀV⁻¹x,  V(d) = V − XCXᵀ for the included results"],
        ),
        (
            any(each.instability for each in measurands),
            "Instability",
            "The artefact's instability u_s widens each degree of equivalence, but not χ² or R_B.",
            ["U(d) = 2√(u(d)² + u_s²); for a pair, 2u_s² is added"],
        ),
        (
            any(each.link for each in measurands),
            "Link",
            "A linking laboratory had the deviation D in the earlier comparison. The linked "
            "reference value is the generalised least-squares mean of their x − D.",
            [],
        ),
        (
            any(each.pairs for each in measurands),
            "Pairs",
            "Two results a and b are compared by the difference of their deviations.",
            ["En = (d_a − d_b)/(2√(u_a² + u_b²)) for independent results of one constant value"],
        ),
        (
            any(result.claim for result in results),
            "Claimed capabilities",
            "A result supports a claim that is no smaller than its own expanded uncertainty, nor "
            "than the one that would bring its |En| to 1.",
            [],
        ),
        (
            any(result.scores for result in results),
            "Proficiency scores",
            "As in ISO 13528, with σ as the standard deviation for proficiency assessment.",
            ["z = d/σ,  z′ = d/√(σ² + u_ref²),  ζ = d/√(u² + u_ref²)"],
        ),
    ]
    for used, title, words, formulas in additions:
        if used:
            yield heading(title, 2)
            yield paragraph(words)
            if formulas:
                yield equations(formulas)
