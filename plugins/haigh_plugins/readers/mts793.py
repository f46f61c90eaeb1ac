"""MTS 793 specimen files. The blocks with the same names are one signal."""

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from haigh import InputError, ReadOptions, Recording
from haigh.plugin.files import Block, TextFile, split
from haigh_plugins.readers.loggers import HEADER, damaged, spelling_of, with_units
from haigh_plugins.readers.sample_rows import STARTS_A_NUMBER, SampleRows, trimmed

_TITLES = ("Data Acquisition", "Datenerfassung")
Heading = tuple[tuple[str, ...], tuple[str, ...]]


def _is_title(cells: Sequence[str]) -> bool:
    """In any language, a title has the time and its unit in the fifth and sixth cells."""
    is_timed = len(cells) > 5 and not any(cells[1:3]) and cells[3].endswith(":")
    return cells[0].startswith(_TITLES) or (is_timed and not cells[0].startswith(("Operator", "Bediener")))


def read(path: Path, options: ReadOptions) -> Recording:
    file = TextFile(path)
    fields = next(filter(str.strip, file.head())).split("|")
    decimal = options.decimal or ("comma" if fields[5:6] == [","] else "point")
    kinds = []
    for heading in _headings(file):
        channels = with_units(*heading)
        kinds.append(_Blocks(file, spelling_of(file, (), "\t", decimal, len(channels)), channels, 0))
        kinds[-1].heading, kinds[-1].skip_rows = heading, options.skip_rows
    if not kinds:
        raise damaged(file, "it has no block of data")
    # A second kind of block, such as peaks beside timed data, brings channels of its own.
    owners = [(kind, index) for kind in kinds for index in range(len(kind.channels))]
    left_out, notices = list[str](), list[str]()

    def chunks(indices: Sequence[int]) -> Iterator[Block]:
        kind = owners[indices[0]][0]
        if any(owners[index][0] is not kind for index in indices):
            raise InputError.at(str(path), "", "the signal's blocks have no time. Leave out start and end.")
        yield from kind.chunks([owners[index][1] for index in indices])
        left_out[:], notices[:] = kind.left_out, kind.notices

    return Recording([kind.channels[index] for kind, index in owners], chunks, left_out=left_out, notices=notices)


def _headings(file: TextFile) -> list[Heading]:
    """The names and units of each kind of block."""
    found: dict[Heading, None] = {}
    below: list[tuple[str, ...]] | None = None
    for line in chain.from_iterable(file.blocks()):
        if below is not None:
            below.append(tuple(trimmed(split(line, "\t"))))
            if below[1:]:
                found |= {(below[0], below[1]): None} if below[0] else {}
                below = None
        elif line[:1].isalpha() and _is_title(split(line, "\t")):
            below = []
    return list(found)


class _Blocks(SampleRows):
    heading: Heading = ((), ())
    skip_rows = 0
    starts_in_samples = False

    def chunks(self, indices: Sequence[int]) -> Iterator[Block]:
        # The lines since the last title, and whether its block is of this kind.
        self._below: list[tuple[str, ...]] | None = None
        self._is_wanted: bool | None = None
        return super().chunks(indices)

    def is_own(self, cells: list[str], row: int) -> bool:
        cause = HEADER
        if self._below is not None:
            self._below.append(tuple(trimmed(cells)))
            if self._below[1:]:
                self._is_wanted, self._below = tuple(self._below) == self.heading, None
        elif cells[0][:1].isalpha() and _is_title(cells):
            self._below, self._is_wanted = [], None
        elif cells[0].startswith(("Operator", "Bediener", "MTS793|")):
            self._is_wanted = None
        elif self._is_wanted and row > self.skip_rows:
            self.in_samples = True
            return False
        elif self._is_wanted is not None:
            cause = "skipped as asked" if self._is_wanted else "blocks of other channels"
        elif len(trimmed(cells)) == len(self.channels) and all(map(STARTS_A_NUMBER.match, trimmed(cells))):
            raise self.fault(row, "these samples have no title, names and units above them. Export the file again.")
        self.in_samples = False
        self.left_out.add(cause, row, any(cells))
        return True
