"""The formats of histories and FE results. Each is known by its first bytes, and loaded only then."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from haigh import Reader, ReadOptions, Recording, Solution, hookimpl
from haigh.plugin.files import declared_encoding


def _text(pattern: str) -> Callable[[bytes], bool]:
    return lambda start: bool(re.search(pattern, start[:8000].decode(declared_encoding(start) or "latin-1", "replace")))


def _bytes(pattern: bytes) -> Callable[[bytes], bool]:
    return lambda start: bool(re.match(pattern, start, re.DOTALL))


def _from(module: str, function: str = "read") -> Callable[[Path, ReadOptions], Recording | Solution]:
    return lambda path, options: getattr(import_module(f"{__name__}.{module}"), function)(path, options)


@hookimpl
def haigh_readers() -> list[Reader]:
    table = _from("table")
    return [
        Reader("npy", "NumPy array", _bytes(rb"\x93NUMPY"), _from("npy")),
        Reader("rpc3", "RPC III", _bytes(rb"FORMAT[\0 ]{26}.{96}NUM_HEADER_BLOCKS"), _from("rpc3")),
        Reader("tdms", "NI TDMS", _bytes(rb"TDSm"), _from("tdms")),
        Reader("lvm", "LabVIEW measurement", _text(r"\A\s*\"?LabVIEW Measurement"), _from("lvm")),
        Reader("catman", "catman ASCII", _text(r"\A\s*\"?HBM_CATMAN_DATAFILE"), _from("loggers", "read_catman")),
        Reader("mts793", "MTS 793", _text(r"\A\s*MTS793\|"), _from("mts793")),
        Reader("toa5", "Campbell TOA5", _text(r"\A\s*\"?TOA5\"?[,;\t]"), _from("loggers", "read_toa5")),
        Reader("frd", "CalculiX result", _bytes(rb"(\xef\xbb\xbf)?( +1[CU](?!,)| +2C +\d+ )"), _from("frd")),
        Reader("vtu", "VTK unstructured grid", _bytes(rb"(\xef\xbb\xbf)?\s*(<\?xml.{0,4000}?)?<VTKFile"), _from("vtu")),
        Reader("abaqus", "Abaqus report", _text(r"(?m)^Field Output Report"), table),
        Reader("ansys", "Ansys listing", _text(r"\*\*\* POST1|PRINT S +\w+ SOLUTION|\*\*\* (ANSYS|MAPDL)"), table),
        Reader("comsol", "COMSOL export", _text(r"(?m)^% Version\W+COMSOL"), table),
        Reader("table", "Table", lambda start: True, table, last_resort=True),
    ]
