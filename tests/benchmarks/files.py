"""Data files against the same numbers as .npy, and a CSV against numpy.loadtxt. --large adds the memory."""

import contextlib
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from haigh.components.excerpt import Excerpt
from haigh.datafiles.signals import open_signal
from haigh.extensions.registry import Registry
from timing import HAIGH, command, medians, peak_megabytes, report

sys.path.append(str(Path(__file__).parents[1]))
from formats import makers

random = np.random.default_rng(0)
COUNT, FIELD = (HAIGH, "count"), (HAIGH, "field", "--component", "part.toml", "--unit", "MPa")


def write_history(samples):
    stored = random.normal(0, 3000, samples).astype("<i2")
    Path("run.rsp").write_bytes(
        makers.rpc3({("Travel", "mm"): stored, ("Force", "kN"): stored}, group=2048, scale=0.01)
    )
    np.save("run.npy", stored * 0.01)
    with open("run.csv", "w") as file:
        file.write("Time [s],Force [kN]\n")
        for start in range(0, samples, 10**6):
            part = (stored[start : start + 10**6] * 0.01).tolist()
            file.writelines(f"{number / 1000:.3f},{value:.2f}\n" for number, value in enumerate(part, start))


def write_field(count):
    nodes, tensors = np.arange(1, count + 1), random.normal(0, 20, (count, 6)).astype("f4")
    Path("s.frd").write_bytes(makers.frd(nodes, makers.frd_result("STRESS", nodes, tensors, 2), form=2))
    np.save("s.npy", tensors)


def read_csv():
    signal = open_signal(Path("run.csv"), Excerpt(), Registry())
    assert sum(map(len, signal.chunks())) == signal.facts()["samples"]


with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    Path("part.toml").write_text(makers.COMPONENT)
    write_history(10**7)
    write_field(10**6)
    counts = partial(command, *COUNT, "run.rsp", "--column", "Force"), partial(command, *COUNT, "run.npy")
    report("RPC III / .npy", *medians(*counts), "at most 2")
    report(
        "binary .frd / .npy", *medians(*(partial(command, *FIELD, name) for name in ("s.frd", "s.npy"))), "at most 2"
    )
    report(
        "CSV / loadtxt", *medians(read_csv, partial(np.loadtxt, "run.csv", delimiter=",", skiprows=1)), "at most 1.5"
    )
    if "--large" in sys.argv:
        write_history(10**8)
        write_field(10**7)
        for arguments in ((*COUNT, "run.rsp", "--column", "Force"), (*COUNT, "run.csv"), (*FIELD, "s.frd")):
            print(f"{' '.join(arguments[1:])}: {peak_megabytes(*arguments)} (target: under 1000 MB)")
