"""A worst case, which an assumption of the standard names under `procedure`."""

from haigh.plugin import Point, Variation, WorstCase, hookimpl


def snatched(variation: Variation) -> list[Point]:
    factor = variation.constants["factor"]
    return [point.scaled(factor, variation.standard.load_symbols) for point in variation.points]


@hookimpl
def haigh_worst_cases() -> list[WorstCase]:
    return [WorstCase("snatch", "The load is snatched", snatched)]
