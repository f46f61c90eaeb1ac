"""Damage at every node, against pyLife. It needs pylife and the extras fast and dask."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from haigh.auditing.service import AuditService
from haigh.components.source import read_source
from haigh.datafiles.states import Stresses, Wanted, open_solution
from haigh.extensions.reader import ReadOptions
from haigh.fields.durability import Durability
from haigh.fields.superposition import Superposition
from timing import HAIGH, command, peak_megabytes, report

SAMPLES = 10_000
PART = """name = "part"
options = { life_criterion = "none", miner = "haibach" }
[material]
ultimate_strength = "4000 MPa"
yield_strength = "4000 MPa"
sn_curve = { strength = "100 MPa", cycles = 1e6, slope = 5, takes = "amplitude" }
"""
FILES = [f"unit{number}.npy" for number in range(3)]
random = np.random.default_rng(1)
# Smoothed until 31 % of the samples are reversals.
LOADS = np.array([np.convolve(random.normal(size=SAMPLES + 5), [1, 5, 10, 10, 5, 1], "valid") for _ in FILES]) / 16


def write_cases(nodes):
    tensors = 30 * random.normal(size=(3, nodes, 6)) * [1, 1, 0, 1, 0, 0]
    for name, own in zip(FILES, tensors, strict=True):
        np.save(name, own)
    return tensors


def with_pylife(signal):
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    def damage(spans):
        ratios = spans / 200
        fourth = np.square(np.square(ratios))
        return (fourth * ratios * np.where(ratios >= 1, 1, fourth)).sum() / 1e6

    detector = FourPointDetector(recorder=LoopValueRecorder()).process(signal)
    closed = np.abs(np.subtract(detector.recorder.values_from, detector.recorder.values_to))
    return damage(closed) + damage(np.abs(np.diff(detector.residuals))) / 2


def tuned_von_mises(tensors):
    first, second = np.triu_indices(3)
    products, found = LOADS[first] * LOADS[second], []
    form = np.array([[1, -0.5, 0], [-0.5, 1, 0], [0, 0, 3]])
    own = tensors[..., [0, 1, 3]].swapaxes(0, 1)
    squares = (own @ form @ own.swapaxes(1, 2))[:, first, second] * np.where(first == second, 1, 2)
    for weights, traces in zip(squares, own[..., 0] + own[..., 1], strict=True):
        found.append(with_pylife(np.copysign(np.sqrt(np.abs(weights @ products)), traces @ LOADS)))
    return found


def planes(tensors):
    turns = np.radians(np.arange(0, 180, 10))
    factors = np.column_stack([np.cos(turns) ** 2, np.sin(turns) ** 2, np.sin(2 * turns)])
    return [max(map(with_pylife, factors @ (own.T @ LOADS))) for own in tensors[..., [0, 1, 3]].swapaxes(0, 1)]


def ours(reduction):
    auditor = AuditService()
    units = [Stresses(open_solution(Path(name), ReadOptions(), auditor.registry), Wanted()) for name in FILES]
    cases = Superposition(units, [], "MPa", Path("run.csv"), (), (), {}, reduction, "bending")
    job = Durability(auditor, read_source(Path("part.toml")), [], cases)
    tensors = next(cases.chunks(job.factors))[1]
    return lambda: job.scanner.scan(tensors, 1e9, auditor.registry.compute).columns["D"]


def processor_seconds(*works, repeats=5):
    def once(work):
        start = time.process_time()
        work()
        return time.process_time() - start

    return np.median([[once(work) for work in works] for _ in range(repeats)], axis=0)


def kernels():
    for reduction, theirs, nodes, target in (("von_mises", tuned_von_mises, 2000, 2), ("normal_plane", planes, 200, 3)):
        tensors, own = write_cases(nodes), ours(reduction)
        assert np.allclose(own(), theirs(tensors), rtol=1e-9, atol=0)
        speeds = nodes * SAMPLES / 1e6 / processor_seconds(own, lambda theirs=theirs, own=tensors: theirs(own))
        print(
            f"{reduction}: {speeds[0]:.1f} against {speeds[1]:.1f} million node-samples for each CPU second,", end=" "
        )
        print(f"ratio {speeds[0] / speeds[1]:.2f} (target: at least {target})")
    write_cases(10)
    (own := ours("findley"))()
    print(f"findley: {processor_seconds(own, repeats=1)[0] / 10:.2f} s for each node")


def whole_commands():
    # So many repeats fail, which spares the cautious readings.
    line = [HAIGH, "field", *FILES, "--history", "run.csv", "--component", "part.toml", "--unit", "MPa"]
    line += ["--reduce", "von_mises", "--load-type", "bending", "--repeats", "1e6"]
    write_cases(1_000_000)
    start = time.perf_counter()
    print("10^6 nodes by 10^4 samples:", peak_megabytes(*line), "(target: under 1000 MB)")
    both = time.perf_counter() - start
    start = time.perf_counter()
    command("taskset", "-c", "0", *line)
    report("one core against two", time.perf_counter() - start, both, "at least 1.7")
    if "--dask" in sys.argv:
        from distributed import LocalCluster

        times = []
        write_cases(500_000)
        for workers in (1, 2):
            with LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as own:
                start = time.perf_counter()
                command(*line, "--scheduler", own.scheduler_address)
                times.append(time.perf_counter() - start)
        report("one Dask worker against two", *times, "at least 1.7")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("part.toml").write_text(PART)
        np.savetxt("run.csv", LOADS.T, "%.17g", ",", header="a,b,c", comments="")
        kernels()
        if "--kernels" not in sys.argv:
            whole_commands()
