"""Finding a record's probability of failure again, from the limit states and the seed that it holds."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from haigh.reliability.analysis import Section, analysed
from haigh.results.probability import FIGURE, PROCEDURE, About, figures
from haigh.results.result import Result
from haigh.steps.rechecking import Finding, StoredRecord, agrees, differences, mismatch

# An iteration's last step, or one sample on the edge, may fall otherwise on another machine.
_ALIKE = 2e-3


def probability_findings(record: StoredRecord) -> Iterator[Finding]:
    result = record.result
    about, model = result.context["probability"], result.context["limit_states"]
    sections = [Section(stored, model["cases"], record.folder.compute) for stored in model["sections"]]
    # The first is as entered, and the others are worst cases.
    analyses = [analysed([sections[place] for place in places], about["sampled"]["seed"]) for places in model["sums"]]
    in_worst_cases = (place for reading in result.readings for place in reading.places)
    places = [place for place in (*result.places, *in_worst_cases) if FIGURE in place.trace.steps]
    for place, again in zip(places, analyses, strict=False):
        values = {symbol: value for symbol, (value, *_) in figures(again).items()}
        yield from differences(place, values, PROCEDURE, _ALIKE)
    if len(places) > len(analyses) or not _has_same_design_points(about, analyses[0]):
        yield mismatch("the stored design points do not follow from the stored limit states.")
    if not agrees(about["counts"], analyses[0]["counts"], _ALIKE) or not _has_same_variables(about, sections):
        yield mismatch("the stored probability or its variables are not those of the limit states.")
    for place in model["sums"][0]:
        yield from _constant_findings(result, model["sections"][place])


def _design_points(about: About) -> dict[tuple[str, ...], float]:
    """Of the modes that FORM has settled."""
    return {
        (mode["section"], mode["load"], mode["check"], name): at["u"]
        for mode in about["modes"]
        if mode["converged"]
        for name, at in mode["design_point"].items()
    }


def _has_same_design_points(stored: About, again: About) -> bool:
    before, after = _design_points(stored), _design_points(again)
    return before.keys() == after.keys() and all(abs(before[key] - after[key]) <= 10 * _ALIKE for key in after)


def _has_same_variables(about: About, sections: Sequence[Section]) -> bool:
    parts = (part for section in sections for mode in section.modes for part in (mode.own, *mode.blocks))
    acting = {(act["name"], act["cv"]) for part in parts for act in part.acts}
    return acting == {(variable["name"], variable["cv"]) for variable in about["variables"]}


def _constant_findings(result: Result, section: Mapping[str, Any]) -> Iterator[Finding]:
    """Whether the values that a location's limit states keep constant are those of its calculation."""
    wholes = result.notation.assemblies
    for mode in section["modes"]:
        means, fixed = {symbol for act in mode["acts"] for symbol in act["means"]}, mode["plan"]["fixed"]
        for place in result.places:
            is_same_kind = (place.kind in wholes) == (section["kind"] in wholes)
            if is_same_kind and (place.name, place.load) == (section["name"], mode["load"]):
                shared = fixed.keys() & place.values.keys() - means
                if not all(agrees(place.values[symbol], float(fixed[symbol])) for symbol in shared):
                    yield mismatch(f"{place.name}: its limit state holds other values than the section.")
