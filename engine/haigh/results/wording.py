"""Spelling numbers and steps for people, in SI or US units."""

import math
from dataclasses import dataclass, replace

from haigh.base.units import consistent_us_unit, display_unit, handy_unit, parse_unit
from haigh.calculation.step import Step, call_text
from haigh.calculation.trace import Trace
from haigh.formula import evaluate, parse
from haigh.formula.syntax import MAX_LENGTH
from haigh.results.places import CheckResult, Located, SectionResult
from haigh.results.result import Result

DIGITS = 5


def number_text(number: float, digits: int = DIGITS) -> str:
    if 10**digits <= abs(number) < 1e7:
        return f"{number:.0f}"
    return "?" if math.isnan(number) else f"{number:.{digits}g}".replace("e+0", "e").replace("e+", "e")


def in_unit(number: float, unit: str, digits: int = DIGITS) -> str:
    text = number_text(parse_unit(unit).from_base(number), digits)
    return text if unit == "1" or math.isnan(number) else f"{text} {unit}"


def quantity_text(number: float, unit: str, system: str = "si", digits: int = DIGITS, handy: bool = False) -> str:
    """A number that is in the base `unit`, written with its unit in the `system` si or us."""
    return in_unit(number, (handy_unit if handy else display_unit)(unit, system), digits)


def place_text(place: SectionResult) -> str:
    """A location and its load case, as people read them."""
    return place.name if place.is_only_load else f"{place.name} / {place.load}"


def factor_text(check: CheckResult) -> str:
    """A check's value. One that fails never rounds up to its margin."""
    if not math.isfinite(check.value):
        return "-" if math.isnan(check.value) else "unlimited"
    for decimals in range(3, 16):
        text = f"{check.value:.{decimals}f}" if abs(check.value) < 10 else number_text(check.value, decimals + 1)
        if check.verdict != "fail" or float(text) < (check.required or 0):
            break
    return text


def reserve_text(reserve: float) -> str:
    return "unknown" if math.isnan(reserve) else factor_text(CheckResult("", "", reserve, 1.0, ""))


def finding_text(found: Located) -> str:
    check = found.check
    if check.is_question:
        return f"an assumption decides the verdict at {place_text(found.section)}"
    value = "could not be made" if check.verdict == "incomplete" else factor_text(check)
    needs = "" if check.required is None else f" (needs {check.required:g})"
    return f"{check.key} {value}{needs} at {place_text(found.section)}"


@dataclass(frozen=True)
class Worked:
    """A step with its numbers put in. Evaluated as they stand, they give the result in `unit`."""

    numbers: dict[str, str]
    unit: str
    text: str
    # For a root, the right side. The left has the root itself put in.
    equals: str = ""


def worked(step: Step, trace: Trace, system: str = "si", digits: int = DIGITS) -> Worked:
    plain = {trace.steps[symbol].unit for symbol in step.inputs if symbol not in step.takes} | {step.unit}

    def working_unit(unit: str) -> str:
        # kpsi will do among stresses alone. Beside inches and pounds the formula needs psi.
        if system == "us" and not plain <= {"MPa", "1", "cycles"}:
            return consistent_us_unit(unit)
        return display_unit(unit, system)

    numbers = {}
    for symbol in (*step.inputs, step.symbol):
        unit = (step.gives if symbol == step.symbol else step.takes.get(symbol)) or working_unit(
            trace.steps[symbol].unit
        )
        text = number_text(parse_unit(unit).from_base(trace.numbers[symbol]), digits)
        numbers[symbol] = f"({text})" if text.startswith("-") else text
    sides = (parse(side).substitute(numbers.__getitem__) for side in (step.formula, step.equals) if side)
    return Worked(numbers, step.gives or working_unit(step.unit), *sides)


def checkable(step: Step, trace: Trace, system: str = "si") -> Worked:
    """With enough digits put in that a pocket calculator gives the printed result."""
    result = float(trace.numbers[step.symbol])
    first = line = worked(step, trace, system)
    for digits in range(DIGITS + 1, 15):
        if step.equals or not math.isfinite(result) or len(line.text) > MAX_LENGTH or "?" in line.text:
            break
        exact = parse_unit(line.unit).from_base(result)
        if math.isclose(evaluate(parse(line.text), {}, step.tables), exact, rel_tol=2 * 10**-DIGITS):
            break
        line = worked(step, trace, system, digits)
    return replace(line, numbers=line.numbers | {step.symbol: first.numbers[step.symbol]})


def source_text(step: Step) -> str:
    """Where a value that no formula gives came from."""
    if step.origin == "input":
        return f"input {step.key} {step.reference}".strip()
    if step.arguments:
        return f"{call_text(step)}: {step.reference}"
    return {"given": "given by the user", "default": "default"}.get(step.origin, step.reference)


def case_text(step: Step) -> str:
    """The branch that was taken, and the conditions that hold for it."""
    held = [
        condition.text + "".join(f" ({symbol} in {unit})" for symbol, unit in condition.takes.items())
        for condition in step.conditions
        if condition.holds
    ]
    return "; ".join(filter(None, [step.case, *held]))


def material_text(result: Result, system: str) -> str:
    """What was taken from the library: the grade, its condition, and the size at the weakest section."""
    if not (row := result.provenance.material):
        return ""
    typed, values, roles = str(result.content["material"]["name"]), result.weakest.values, result.notation.life
    parts = [
        typed if _letters(typed) == _letters(row["name"]) else f"{typed}, taken as {row['name']}",
        row["condition"],
    ]
    if (limit := values.get(roles.get("band", ""))) is not None:
        size = values.get(roles["size"])
        own = (
            "the weakest band, since no size is typed"
            if size is None
            else f"the bar is {quantity_text(size, 'mm', system, 4)}"
        )
        parts.append(f"for sizes up to {quantity_text(limit, 'mm', system, 4)} ({own})")
    return ", ".join(filter(None, parts))


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))
