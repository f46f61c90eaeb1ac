"""Checking every node of a field, and making one record with the full trace of the worst."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np

from haigh.auditing.auditor import Auditor
from haigh.cluster import spread
from haigh.components.source import Source
from haigh.errors import InputError, quoted
from haigh.fields.reading import FieldFile
from haigh.fields.tensors import REDUCTIONS, mostly_shear, reduced, von_mises
from haigh.files import file_sha256
from haigh.formula import at_least
from haigh.quantities import Quantity, read_quantity
from haigh.records.result import INCOMPLETE_RESERVE, Result

WORST_NODES = 5
_NOTCH_FACTORS = {"Kt", "Kts", "q", "qs", "Kf", "Kfs", "Kfm", "Kfsm", "Kt_axial", "q_axial", "Kf_axial", "Kfm_axial"}
_CAVEAT = "only the field's worst nodes are stored, and others may govern now. Run haigh field again."
Columns = dict[str, Any]


@dataclass(frozen=True)
class Field:
    first: FieldFile
    second: FieldFile | None
    # With one state, the other is this multiple of it.
    ratio: float
    unit: str | None
    reduction: str

    def states(self) -> Iterator[tuple[Any, Any, Any]]:
        """Nodes, and both tensors in MPa."""
        meshes_agree = False
        for first, second in zip_longest(self.first.chunks(), self.second.chunks() if self.second else ()):
            alike = first and second and np.array_equal(first.nodes, second.nodes)
            if self.second and not (alike and (meshes_agree := meshes_agree or self.first.has_mesh_of(self.second))):
                raise InputError.at(
                    str(self.second.path),
                    "",
                    f"its nodes are not those of {self.first.path}, in that order. Export both alike.",
                )
            tensors = first.tensors * self._scale(self.first)
            yield (
                first.nodes,
                tensors,
                second.tensors * self._scale(self.second) if self.second else self.ratio * tensors,
            )

    def _scale(self, file: FieldFile) -> float:
        try:
            scales = {float(read_quantity(Quantity(1, unit), "MPa").value) for unit in (self.unit, file.unit) if unit}
        except ValueError as error:
            raise InputError.at(str(file.path), "--unit", str(error)) from None
        if len(scales) != 1:
            cause = (
                f"the file says {quoted(file.unit)}. Make them agree."
                if scales
                else "the file states no unit. Add one, such as --unit MPa."
            )
            raise InputError.at(str(file.path), "--unit", cause)
        return scales.pop()


def prepared(auditor: Auditor, source: Source, standards: Sequence[str]) -> Source:
    """The component with one section and no notch, since a field's stresses already hold that."""
    sections = source.content.get("section", [{}])
    if "shaft" in source.content or not (
        isinstance(sections, list) and len(sections) == 1 and isinstance(sections[0], dict)
    ):
        raise InputError.at(
            source.label, "section", "a field takes one [[section]], for its surface and size, and no shaft."
        )
    source = with_loads(
        replace(source, content={**source.content, "section": sections}), [{"bending": {"amplitude": "1 MPa"}}]
    )
    method = auditor.check(source, standards)[1][0]
    if "Kf" not in method.units:
        raise InputError.at(
            source.label,
            "standard",
            f"{method.standard.id} works on nominal stresses, which a field does not give. Choose another.",
        )
    section = {key: value for key, value in sections[0].items() if key != "notch"}
    given = section.get("given", {})
    if fixed := given.keys() & {"sigma_a", "sigma_m", "sigma_max"}:
        raise InputError.at(source.label, f"given.{min(fixed)}", "it would replace the field's stresses. Remove it.")
    left_out = [*sections[0].keys() & {"notch", "load"}, *sorted(given.keys() & _NOTCH_FACTORS)]
    section["given"] = {symbol: value for symbol, value in given.items() if symbol not in _NOTCH_FACTORS} | {"Kf": 1}
    listed = ", ".join(sorted(left_out))
    notices = [
        f"left out of the component, since the field's stresses already hold loads and notches: {listed}."
    ] * bool(left_out)
    content = {**source.content, "name": f"{source.content['name']} (field)", "section": [section]}
    return replace(source, content=content, notices=(*source.notices, *notices), file=None, caveat=_CAVEAT)


def with_loads(source: Source, loads: list[dict[str, Any]]) -> Source:
    return replace(source, content={**source.content, "section": [{**source.content["section"][0], "load": loads}]})


def _check_nodes(
    auditor: Auditor, piece: tuple[Any, Any, Any], source: Source, standards: Sequence[str], reduction: str
) -> Columns:
    nodes, first, second = piece
    stresses = dict(zip(("amplitude", "mean", "peak"), reduced(first, second, reduction), strict=True))
    found = _factors(auditor, source, standards, stresses)
    doubtful = (stresses["mean"] < 0) & at_least(found["reserve"], 1.0) & mostly_shear((first + second) / 2)
    if doubtful.any():
        as_tension = _factors(
            auditor, source, standards, {key: abs(value[doubtful]) for key, value in stresses.items()}
        )
        doubtful = ~at_least(as_tension["reserve"], 1.0)
    largest = np.maximum(von_mises(first), von_mises(second))
    return {"node": nodes, **stresses, "von_mises_stress": largest, **found, "doubtful": int(doubtful.sum())}


def _factors(auditor: Auditor, source: Source, standards: Sequence[str], stresses: Columns) -> Columns:
    load = {"bending": {key: Quantity(value, "MPa") for key, value in stresses.items()}}
    _, (run,) = auditor.runs(with_loads(source, [load]), standards)
    symbols = {check.key: check.symbol for check in run.checks}
    symbols |= {"N": "N"} if "N" in run.evaluation.plan.targets else {}
    zeros = np.zeros(len(stresses["mean"]))
    found = {key: run.evaluation.value(symbol) + zeros for key, symbol in symbols.items()}
    found |= dict.fromkeys(run.unavailable(), math.nan + zeros)
    reserves = [found[key] / margin for key, margin in run.margins.items() if key in found] or [math.nan + zeros]
    least = np.fmin.reduce(reserves)
    # A node that fails is known to, whatever else is incomplete there.
    return found | {"reserve": np.where(np.isnan(reserves).any(axis=0) & at_least(least, 1.0), math.nan, least)}


def audit_field(
    auditor: Auditor,
    source: Source,
    standards: Sequence[str],
    field: Field,
    scheduler: str | None,
    each: Callable[[Columns], None],
) -> tuple[Source, Result]:
    source = prepared(auditor, source, standards)
    auditor.audit(
        with_loads(source, [{"bending": {"amplitude": "1 MPa"}}]), standards
    )  # finds what the component lacks
    counts = dict.fromkeys(("nodes", "failed", "incomplete"), 0)
    candidates, largest, doubtful = [], (-1.0, 0), 0
    for columns in spread(
        partial(_check_nodes, source=source, standards=standards, reduction=field.reduction),
        field.states(),
        auditor,
        scheduler,
    ):
        doubtful += columns.pop("doubtful")
        each(columns)
        rank = np.nan_to_num(columns["reserve"], nan=INCOMPLETE_RESERVE, posinf=math.inf)
        for index in np.lexsort((-columns["amplitude"], rank))[:WORST_NODES]:
            row = counts["nodes"] + int(index) + 1
            candidates.append(
                (
                    rank[index],
                    -columns["amplitude"][index],
                    row,
                    {key: float(columns[key][index]) for key in ("node", "amplitude", "mean", "peak")},
                )
            )
        top = int(np.argmax(columns["von_mises_stress"]))
        largest = max(
            largest, (float(columns["von_mises_stress"][top]), int(columns["node"][top])), key=lambda pair: pair[0]
        )
        incomplete = int(np.isnan(columns["reserve"]).sum())
        counts = {
            "nodes": counts["nodes"] + len(rank),
            "incomplete": counts["incomplete"] + incomplete,
            "failed": counts["failed"] + int((~at_least(rank, 1.0)).sum()) - incomplete,
        }
    loads = [
        {
            "name": f"node {node.pop('node'):.0f}, entry {row}",
            "bending": {key: f"{value!r} MPa" for key, value in node.items()},
        }
        for *_, row, node in sorted(candidates, key=lambda candidate: candidate[:3])[:WORST_NODES]
    ]
    files = [_described(file) for file in (field.first, field.second) if file]
    about = {
        "files": files,
        **counts,
        "ratio": None if field.second else field.ratio,
        "unit": field.unit or field.first.unit,
    }
    about |= {
        "reduction": REDUCTIONS[field.reduction],
        "largest_von_mises": largest[0],
        "largest_von_mises_node": largest[1],
    }
    digests = " and ".join(f"{file['file']} (SHA-256 {file['sha256']})" for file in files)
    summary = f"The worst of {counts['nodes']} nodes of {digests}. {about['reduction']}, for proportional loading."
    source = with_loads(replace(source, content={**source.content, "description": summary}), loads)
    result = auditor.audit(source, standards).results[0]
    # That Kf is ours, and not the user's.
    warnings = [warning for warning in result.warnings if "the given Kf has no effect" not in warning]
    if doubtful:
        warnings.append(
            f"{doubtful} node(s) pass only because their mean counts as compressive, though it is mostly shear. "
            "Check them as sections, which keep a shear mean."
        )
    return source, replace(result, context={**result.context, "field": about}, warnings=tuple(warnings))


def _described(file: FieldFile) -> dict[str, Any]:
    return {"file": str(file.path.absolute()), "sha256": file_sha256(file.path), "step": file.step}
