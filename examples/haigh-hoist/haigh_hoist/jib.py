"""A solver: from the table [jib] to the section at its root."""

from collections.abc import Iterator

from haigh.plugin import Component, Evaluate, Number, Part, Solver, Supplied, hookimpl, read_quantity, solved_load
from haigh.plugin.records import Finding, StoredRecord, differences

REFERENCE = "Moment at the root of a cantilever"


def root_moments(hook_load: Number, reach: Number) -> dict[str, Number]:
    """The amplitude and mean of a moment that goes from zero to its largest value."""
    return {"M_a": hook_load * reach / 2, "M_m": hook_load * reach / 2}


class Jib(Solver):
    def solve(self, component: Component, evaluate: Evaluate) -> Part:
        # The hook load is declared as a load, so any overload factor is in it already.
        jib = component.entry["jib"]
        moments = root_moments(jib["hook_load"], jib["reach"]).items()
        supplied = {symbol: Supplied(moment, "computed", REFERENCE, self.name) for symbol, moment in moments}
        load = solved_load(component.vocabulary, supplied)
        return Part([component.point("root", "lift", jib, load)])

    def recheck(self, record: StoredRecord) -> Iterator[Finding]:
        # A record is verified without its standard, so it holds the table only as it was entered.
        entered = record.result.content
        hook_load, reach = (read_quantity(entered["jib"][key]).value for key in ("hook_load", "reach"))
        moments = root_moments(hook_load * read_quantity(entered.get("overload_factor", 1)).value, reach)
        for section in record.result.sections:
            yield from differences(section, moments, self.name)


@hookimpl
def haigh_solvers() -> list[Solver]:
    return [Jib("jib", REFERENCE)]
