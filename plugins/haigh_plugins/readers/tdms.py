"""NI's TDMS files, through npTDMS."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from haigh import InputError, ReadOptions, Recording
from haigh.plugin.files import Block
from haigh_plugins.readers.channels import channel

CHUNK_SAMPLES = 500_000


def read(path: Path, options: ReadOptions) -> Recording:
    with _opened(path) as every:
        numeric = [one for one in every if one.dtype.kind in "iuf" and len(one)]
        left_out = [
            f"the channel {one.name}, which holds no numbers" for one in every if not any(one is own for own in numeric)
        ]
        channels = [
            channel(
                one.name,
                str(one.properties.get("unit_string") or one.properties.get("NI_UnitDescription") or ""),
                interval=float(one.properties.get("wf_increment") or 0) or None,
                other_names=[f"{one.group_name}/{one.name}"],
            )
            for one in numeric
        ]
        paths = [one.path for one in numeric]

    def chunks(indices: Sequence[int]) -> Iterator[Block]:
        with _opened(path) as every:
            wanted = [next(one for one in every if one.path == paths[index]) for index in indices]
            if len(lengths := {len(one) for one in wanted}) > 1:
                raise InputError.at(str(path), "", "the signal and its time differ in length. Leave out start and end.")
            for start in range(0, total := lengths.pop(), step := max(CHUNK_SAMPLES // len(wanted), 1)):
                table = np.column_stack([one.read_data(start, step) for one in wanted])
                yield Block(table, None, min((start + step) / total, 1))

    return Recording(channels, chunks, left_out=left_out)


class _Refusing(logging.Filter):
    """npTDMS only warns where it drops data or cannot scale it."""

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            raise ValueError(record.getMessage())
        return False


@contextmanager
def _opened(path: Path) -> Iterator[list[Any]]:
    try:
        from nptdms import TdmsFile
        from nptdms.log import log_manager
    except ImportError:
        raise InputError.at(
            str(path), "", "a TDMS file needs npTDMS. Run pip install nptdms, or install haigh's extra tdms."
        ) from None
    log_manager.console_handler.addFilter(refusing := _Refusing())
    try:
        # Given a path, it would trust an index file beside it, which the record's digest does not cover.
        with path.open("rb") as raw, TdmsFile.open(raw) as file:
            every = [one for group in file.groups() for one in group.channels()]
            if file.file_status.incomplete_final_segment or any(len(one) > path.stat().st_size for one in every):
                raise ValueError("it promises more data than it holds")
            yield every
    except (InputError, OSError):
        raise
    except Exception as error:  # a damaged file fails in many ways
        cause = f"it is cut short or damaged ({str(error)[:200] or type(error).__name__})."
        raise InputError.at(str(path), "", f"{cause} Copy it again.") from None
    finally:
        log_manager.console_handler.removeFilter(refusing)
