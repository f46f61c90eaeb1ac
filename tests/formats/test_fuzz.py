"""A damaged file gives a result or a clear refusal. HAIGH_FUZZ sets how many are tried of each."""

import os
import zlib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formats import test_histories, test_results
from formats.test_cases import FOLDER
from haigh import InputError, ReadOptions, Solution
from haigh.components.excerpt import Excerpt
from haigh.datafiles.inspection import inspect
from haigh.datafiles.opening import DataFile, ReaderError
from haigh.datafiles.signals import Signal
from haigh.extensions.registry import Registry

MADE = test_histories.FILES | test_results.FILES | {f"two {name}": one for name, one in test_results.TWO_STATES.items()}
SEEDS = {name: one if isinstance(one, bytes) else one.encode() for name, one in MADE.items()}
SEEDS |= {path.parent.name: path.read_bytes() for path in sorted(FOLDER.glob("*/*")) if path.suffix != ".toml"}
_PLACE = st.binary(min_size=3, max_size=3).map(lambda bits: zlib.crc32(bits) / 2**32)
CHANGES = st.lists(
    st.tuples(st.sampled_from(["cut", "drop", "flip", "swap", "put"]), _PLACE, _PLACE, st.integers(0, 255)),
    min_size=1,
    max_size=4,
)


def damaged(whole, changes):
    data = bytearray(whole)
    for change, here, there, number in changes:
        at, other = int(here * len(data)), int(there * len(data))
        if change == "cut" or not data:
            del data[at:]
        elif change == "drop":
            del data[at : at + 1 + number % 40]
        elif change == "flip":
            data[at] ^= 1 << number % 8
        elif change == "swap":
            data[at], data[other] = data[other], data[at]
        else:
            data[at] = b'\n\t,;" 9-eE.#@\0'[number % 14]
    return bytes(data)


class Watched(DataFile):
    """inspect reports a channel's fault and goes on, so a reader's own failure is caught here."""

    def blocks(self, *arguments):
        try:
            yield from super().blocks(*arguments)
        except ReaderError as error:
            pytest.fail(str(error))


@pytest.mark.parametrize("name", SEEDS)
@settings(max_examples=int(os.environ.get("HAIGH_FUZZ", 12)))
@given(changes=CHANGES, wanted=st.sampled_from(["", "", "history", "field"]))
def test_only_results_or_refusals(name, changes, wanted):
    Path("file").write_bytes(damaged(SEEDS[name], changes))
    try:
        file = Watched(Path("file"), ReadOptions(wanted), Registry())
        assert inspect(file)["sha256"]
        if not isinstance(file.content, Solution):
            list(Signal(file, Excerpt(column=len(file.content.channels), start=0)).chunks())
        elif mesh := file.content.states[0].mesh:
            mesh().cells()
    except InputError as error:
        assert not isinstance(error, ReaderError) and all(
            one.source.startswith("file") and one.message for one in error.problems
        ), error
