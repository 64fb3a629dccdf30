"""A participant's own copy of a comparison.

It is built up from what the participant may see, so that a field which is added to the reply stays
out of it until it is listed here.
"""

from collections import defaultdict

from abbe.methods.estimators import ESTIMATORS
from abbe.schema.statistics import (
    BlindCode,
    Comparison,
    ComparisonInput,
    Equivalence,
    Measurand,
    PilotText,
)
from abbe_statistics.service.blinding import Names, codes_of, refuse_giveaways
from abbe_statistics.service.reported import Listed
from abbe_statistics.service.summaries import LabTally
from abbe_statistics.service.wording.notes import Note, Notes

_NAMES = {"artefact", "measurand", "unit", "estimator", "exclusion"}
_FIGURES = {
    "evaluable",
    "reference_value",
    "standard_uncertainty",
    "interval",
    "tau",
    "instability",
    "sigma_pt",
    "sigma_pt_from",
    "correlated",
    "trials",
}
_AS_REPORTED = {"lab", "value", "standard_uncertainty", "replicates", "date", "loop"}


class OwnCopy:
    """Takes the evaluated measurands one by one."""

    def __init__(self, request: ComparisonInput, has_warnings: bool) -> None:
        """Any warnings that belong to no measurand are withheld."""
        self._request, self._lab = request, request.participant
        others = list({row.lab for row in request.results} - {self._lab})
        refuse_giveaways(request, others, ("artefacts",), "a participant's own report is")
        self._others = Names(others)
        self._withholds = has_warnings
        self._notes = Notes()
        self._tallies: dict[str, LabTally] = defaultdict(LabTally)

    def take(self, listed: Listed, measurand: Measurand, notes: list[Note]) -> Measurand | None:
        """What the participant sees of it; None if it has no result there."""
        if not any(row.lab == self._lab for row in [*listed.rows, *listed.censored_rows]):
            return None
        harmless: list[Note]
        if _gives_another_away(measurand, listed):
            shown = _as_reported(measurand, self._lab)
            harmless = ["its evaluation is withheld, since it would give away another's result."]
        else:
            shown = _as_evaluated(measurand, self._lab)
            harmless = [note for note in notes if not self._others.first_in(str(note))]
            self._withholds = self._withholds or len(harmless) < len(notes)
        self._notes.add(shown, harmless)
        for result in shown.results:
            self._tallies[result.lab].add(result)
        return shown

    def rest(self) -> Comparison:
        """All but the measurands, once they have all been taken."""
        request = self._request
        comparison = Comparison(
            title=request.title,
            measurands=[],
            laboratories=[tally.summary(lab) for lab, tally in self._tallies.items()],
            participant=self._lab,
            warnings=self._notes.sentences(),
        )
        if self._withholds:
            comparison.warnings.append("Further notes are in the pilot's own report.")
        if request.text:
            comparison.text = PilotText(artefacts=request.text.artefacts)
        if request.blind_key:
            comparison.codes = [BlindCode(lab=self._lab, code=codes_of(request)[self._lab])]
        return comparison


def _gives_another_away(measurand: Measurand, listed: Listed) -> bool:
    """Whether a consensus value or a σ_pt is from the participant and a single other laboratory.

    The other's result follows from it, however many more were excluded or kept out.
    """
    if not measurand.evaluable:
        return False
    sources: list[set[tuple[str, str]]] = []
    if not ESTIMATORS[measurand.estimator].is_assigned:
        sources.append({(each.loop, each.lab) for each in measurand.results if each.included})
    if measurand.sigma_pt_from:
        sources.append({(row.loop, row.lab) for row in listed.rows if row.include})
    participant = listed.request.participant
    for loop in {each.loop for each in measurand.results if each.lab == participant}:
        for source in sources:
            others = {lab for where, lab in source if where == loop} - {participant}
            if len(others) == 1:
                return True
    return False


def _as_reported(measurand: Measurand, lab: str) -> Measurand:
    own = [result for result in measurand.results if result.lab == lab]
    return Measurand(
        **measurand.model_dump(include=_NAMES),
        results=[Equivalence(**result.model_dump(include=_AS_REPORTED)) for result in own],
        censored=[result for result in measurand.censored if result.lab == lab],
    )


def _as_evaluated(measurand: Measurand, lab: str) -> Measurand:
    copy = Measurand(
        **measurand.model_dump(include=_NAMES | _FIGURES),
        results=[result for result in measurand.results if result.lab == lab],
        censored=[result for result in measurand.censored if result.lab == lab],
        participant_count=len({result.lab for result in measurand.results}),
    )
    loops = {"", *(result.loop for result in copy.results)}
    copy.references = [
        reference.model_copy(update={"consistency": None, "consistent": None})
        for reference in measurand.references
        if reference.loop in loops
    ]
    if measurand.link and len(set(measurand.link.labs) - {lab}) == 1:
        # The linked value is then that laboratory's result less its published deviation.
        copy.results = [result.model_copy(update={"linked": None}) for result in copy.results]
    elif measurand.link:
        copy.link = measurand.link.model_copy(update={"labs": [], "p_value": None})
    return copy
