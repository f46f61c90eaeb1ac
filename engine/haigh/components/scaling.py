"""The one way to scale a component's loads. An input is a load if it is a cycle, or declares `is_load`."""

from collections.abc import Iterator

from haigh.base.names import Location
from haigh.base.units import Number
from haigh.components.cycle import Cycle
from haigh.components.reading import Entry, Fault
from haigh.components.vocabulary import Vocabulary


def scaled_entry(entry: Entry, factor: Number, vocabulary: Vocabulary, path: str = "") -> Entry:
    """A table of a component, with every load in it and in its inner tables times the factor."""
    scaled = dict(entry)
    for word, declared in vocabulary.tables.get(path, {}).items():
        value = entry.get(word)
        if isinstance(value, Cycle):
            scaled[word] = value.scaled(factor)
        elif isinstance(value, list):
            scaled[word] = [scaled_entry(row, factor, vocabulary, declared.path) for row in value]
        elif isinstance(value, dict):
            scaled[word] = scaled_entry(value, factor, vocabulary, declared.path)
        elif value is not None and declared.is_load:
            scaled[word] = value * factor
    return scaled


def loads_out_of_range(entry: Entry, vocabulary: Vocabulary, path: str = "", at: Location = ()) -> Iterator[Fault]:
    """The loads that scaling has taken out of their declared ranges."""
    for word, declared in vocabulary.tables.get(path, {}).items():
        value = entry.get(word)
        if isinstance(value, list):
            for number, row in enumerate(value):
                yield from loads_out_of_range(row, vocabulary, declared.path, (*at, word, number))
        elif isinstance(value, dict):
            yield from loads_out_of_range(value, vocabulary, declared.path, (*at, word))
        elif value is not None and declared.is_load and declared.is_number and not declared.allows(value):
            yield Fault((*at, word), f"it must be {declared.range_text}.")
