"""MTS RPC III time histories: a header of keys and values, then each channel's samples in turn, group by group."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from haigh import InputError, ReadOptions, Recording
from haigh.plugin import quoted
from haigh.plugin.files import Block
from haigh_plugins.readers.channels import channel

CHUNK_SAMPLES = 1 << 20
MAX_HEADER_BLOCKS = 20_000
_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}
_BLOCK, _RECORD, _KEY = 512, 128, 32


def read(path: Path, options: ReadOptions) -> Recording:
    file = _File(path)
    interval = file.number("DELTA_T") if "DELTA_T" in file.keys else None
    names = (
        (file.keys.get(f"DESC.CHAN_{n}") or str(n), file.keys.get(f"UNITS.CHAN_{n}", ""))
        for n in range(1, file.width + 1)
    )
    padding = [f"{file.padding} numbers that pad each channel's last group"] * bool(file.padding)
    channels = [channel(name, unit, interval=interval, may_be_clock=False) for name, unit in names]
    return Recording(channels, file.chunks, left_out=padding)


class _File:
    def __init__(self, path: Path) -> None:
        self.path, size = path, path.stat().st_size
        with path.open("rb") as file:
            self.keys = _records(file.read(3 * _RECORD))
            self.start = _BLOCK * self.count("NUM_HEADER_BLOCKS")
            if self.start > min(size, _BLOCK * MAX_HEADER_BLOCKS):
                raise self.fault(
                    "NUM_HEADER_BLOCKS", "it promises more than the file or the limit holds. Copy it again."
                )
            file.seek(0)
            self.keys = _records(file.read(min(self.start, _RECORD * self.count("NUM_PARAMS"))))
        for key, known in (("FORMAT", _ORDERS), ("DATA_TYPE", _TYPES), ("FILE_TYPE", ["TIME_HISTORY"])):
            if self.keys.setdefault(key, "SHORT_INTEGER" if key == "DATA_TYPE" else "") not in known:
                raise self.fault(key, f"it is {quoted(self.keys[key])}. Save the file as {' or '.join(known)}.")
        self.dtype = np.dtype(_ORDERS[self.keys["FORMAT"]] + _TYPES[self.keys["DATA_TYPE"]])
        self.width, self.group = self.count("CHANNELS"), self.count("PTS_PER_GROUP")
        framed = self.count("FRAMES") * self.count("PTS_PER_FRAME")
        self.samples = self.count("SAMPLES") if "SAMPLES" in self.keys else framed
        self.padding = -self.samples % self.group
        group_bytes = self.group * self.width * self.dtype.itemsize
        # The last channel's padding may be missing, and carries nothing.
        needed = self.start + -(-self.samples // self.group) * group_bytes - self.padding * self.dtype.itemsize
        if needed > size or self.width > len(self.keys):
            raise self.fault("", f"its header promises {needed} bytes, and it is cut short at {size}. Copy it again.")
        if size >= self.start + (-(-max(self.samples, framed) // self.group) + 1) * group_bytes:
            raise self.fault("FRAMES", "the file holds more samples than its header counts. Export it again.")

    def fault(self, key: str, message: str) -> InputError:
        return InputError.at(str(self.path), key, message)

    def number(self, key: str, signed: bool = False) -> float:
        try:
            value = float(self.keys.get(key, ""))
        except ValueError:
            value = math.nan
        if not 0 < (abs(value) if signed else value) < 1e30:
            raise self.fault(key, "the header lacks a usable number here. Export the file again.")
        return value

    def count(self, key: str) -> int:
        if (value := self.number(key)) % 1:
            raise self.fault(key, "the header lacks a whole number here. Export the file again.")
        return int(value)

    def chunks(self, indices: Sequence[int]) -> Iterator[Block]:
        scales = [self.number(f"SCALE.CHAN_{index + 1}", True) if self.dtype.kind == "i" else 1.0 for index in indices]
        step = (
            max(CHUNK_SAMPLES // len(indices) // self.group, 1) * self.group
            if self.group < CHUNK_SAMPLES
            else CHUNK_SAMPLES
        )
        with self.path.open("rb", buffering=0) as file:
            for first in range(0, self.samples, step):
                last = min(first + step, self.samples)
                raw = np.empty((len(indices), last - first), self.dtype)
                at = first
                while at < last:
                    group, within = divmod(at, self.group)
                    count = last - at if self.width == 1 else min(self.group - within, last - at)
                    for row, index in zip(raw, indices, strict=True):
                        file.seek(
                            self.start + ((group * self.width + index) * self.group + within) * self.dtype.itemsize
                        )
                        file.readinto(row[at - first : at - first + count].view(np.uint8).data)
                    at += count
                with np.errstate(invalid="ignore"):
                    values = raw.T * np.array(scales)
                yield Block(values, None, last / self.samples)


def _records(data: bytes) -> dict[str, str]:
    def text(field: bytes) -> str:
        try:
            return field.partition(b"\0")[0].decode().strip()
        except UnicodeDecodeError:
            return field.partition(b"\0")[0].decode("cp1252", "replace").strip()

    starts = range(0, len(data), _RECORD)
    return {text(data[at : at + _KEY]): text(data[at + _KEY : at + _RECORD]) for at in starts}
