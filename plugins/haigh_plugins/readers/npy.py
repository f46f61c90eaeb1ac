"""NumPy's .npy files of plain numbers. Nothing is ever unpickled."""

import math
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from haigh import Channel, InputError, ReadOptions, Recording, Solution, State
from haigh.plugin.files import Block

CHUNK_NUMBERS = 600_000
MAX_CHANNELS = 10_000


def read(path: Path, options: ReadOptions) -> Recording | Solution:
    array = _Array(path, options.wanted)
    is_field = len(array.shape) == 2 and array.shape[1] == 6
    if options.wanted == "field" or (is_field and not options.wanted):
        if not is_field:
            raise array.fault(f"its shape is {array.shape}. Save a row of xx, yy, zz, xy, yz and zx for each node.")
        return Solution([State("", array.numbered)])
    if len(array.shape) > 2 or array.width > MAX_CHANNELS:
        raise array.fault(
            f"its shape is {array.shape}. Save one signal, or one in each of at most {MAX_CHANNELS} columns."
        )
    return Recording([Channel(str(index + 1)) for index in range(array.width)], array.chunks)


class _Array:
    def __init__(self, path: Path, wanted: str) -> None:
        self.path = path
        readers = {1: np.lib.format.read_array_header_1_0, 2: np.lib.format.read_array_header_2_0}
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            try:
                self.shape, self.fortran, self.dtype = readers[np.lib.format.read_magic(file)[0]](file)
            except Exception:  # NumPy's parser raises many kinds on a damaged header
                raise self.fault("this is not a sound .npy file. Write it with numpy.save.") from None
            self.offset = file.tell()
        if self.dtype.kind not in "iuf":
            raise self.fault(f"it holds {self.dtype}, not plain numbers. Save it as float.")
        size, promised = path.stat().st_size - self.offset, math.prod(self.shape) * self.dtype.itemsize
        if size != promised or min(self.shape, default=0) < 0:
            cause = "the file is cut short" if size < promised else "it holds more than its header's one array"
            raise self.fault(f"{cause}. Copy or save it again.")
        is_table = len(self.shape) == 2 and (self.shape[0] > 1 or (self.shape[1] == 6 and wanted != "history"))
        self.rows, self.width = self.shape if is_table else (math.prod(self.shape), 1)

    def fault(self, message: str) -> InputError:
        return InputError.at(str(self.path), "", message)

    def chunks(self, columns: Sequence[int]) -> Iterator[Block]:
        size, step = self.dtype.itemsize, max(CHUNK_NUMBERS // max(self.width, 1), 1)
        for start in range(0, self.rows, step):
            count = min(step, self.rows - start)
            if self.fortran:
                starts = (self.offset + (column * self.rows + start) * size for column in columns)
                table = np.column_stack([np.fromfile(self.path, self.dtype, count, offset=at) for at in starts])
            else:
                at = self.offset + start * self.width * size
                table = np.fromfile(self.path, self.dtype, count * self.width, offset=at).reshape(count, -1)
                table = table if list(columns) == list(range(self.width)) else table[:, columns]
            yield Block(table, None, (start + count) / self.rows)

    def numbered(self) -> Iterator[Block]:
        before = 0
        for block in self.chunks(range(6)):
            nodes = np.arange(before + 1.0, (before := before + len(block.values)) + 1)
            with np.errstate(invalid="ignore"):
                table = np.column_stack([nodes, block.values])
            yield block._replace(values=table)
