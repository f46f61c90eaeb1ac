"""Running the shipped examples on this installation, and listing which equations they reach."""

from collections.abc import Iterator
from dataclasses import dataclass

from haigh.auditing.service import AuditService
from haigh.authoring.examples import Comparison, compare, locate, result_of, shipped_examples
from haigh.calculation.equation import Equation
from haigh.components.vocabulary import DEFAULT_STANDARD
from haigh.results.result import Result
from haigh.standards.schema import Example


@dataclass(frozen=True)
class Tried:
    example: Example
    result: Result
    comparisons: list[Comparison]


def run_examples(service: AuditService, published_only: bool) -> Iterator[Tried]:
    for example in shipped_examples():
        if example.published or not published_only:
            result = result_of(service, example)
            yield Tried(example, result, list(compare(example, result)))


def equations_page(service: AuditService) -> str:
    """Markdown. An example reaches an equation if one of its expected values is computed through it."""
    reached: dict[tuple[str, str], str] = {}
    for tried in sorted(run_examples(service, published_only=False), key=lambda tried: tried.example.published):
        for key in tried.example.expect:
            section, symbol = locate(tried.example, tried.result, key)
            symbols = [symbol]
            for name in symbols:
                step = section.trace.steps[name]
                symbols += [other for other in step.inputs if other not in symbols]
                reached[name, step.formula] = "published" if tried.example.published else "independent"
    lines = [
        "# Equations",
        "",
        "Made by `haigh selftest --equations`. The last column says whether the expected value of a published example,",
        "or only of an independent calculation, is computed through the equation.",
        "An equation stands under the first standard that has it.",
    ]
    listed = set()
    for name in sorted(service.catalogue.shipped, key=lambda name: name != DEFAULT_STANDARD):
        lines += ["", f"## {name}", "", "| Symbol | Formula | Reference | Example |", "|---|---|---|---|"]
        for case in (case for cases in service.method(name).equations.values() for case in cases):
            if (
                isinstance(case, Equation)
                and not case.alias
                and (row := (case.symbol, case.parsed.text, case.reference)) not in listed
            ):
                listed.add(row)
                formula = f"{row[1]} == {case.equals}" if case.equals else row[1]
                reference = case.reference.replace("|", "\\|").replace("*", "\\*")
                lines.append(f"| `{case.symbol}` | `{formula}` | {reference} | {reached.get(row[:2], 'none')} |")
    return "\n".join(lines) + "\n"
