"""What makes no sense in a drawing. Each fault has its place under the table, and its cure."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from haigh.plugin import quoted, unknown
from haigh_plugins.beam.drawing import BENDING, DRIVES, SIZES, Drive, Segment, Shaft, ShaftNotch
from haigh_plugins.beam.layout import BALANCE, STATES, Layout
from haigh_plugins.beam.service import Operation, cases_of, entering, is_drive, open_words, typed_loads, ways_of

Faults = Iterator[tuple[str, str]]
_CUT_IN = ("groove", "ring_groove", "v_notch")
# Ours. A steeper flank is a shoulder, with a stress concentration at its foot.
STEEPEST_TAPER = 10
# Each doubles the ways to be solved.
MAX_OPEN_WORDS = 4


def faults_of(shaft: Shaft) -> Faults:
    early = [
        (f"segment {number}{key}", fault)
        for number, one in enumerate(shaft.segment, 1)
        for key, fault in _of_segment(one)
    ]
    if early:
        yield from early[:1]
        return
    layout = Layout(shaft)
    entries = [
        (word, getattr(shaft, key)) for word, key in ((shaft.support_word, "bearing"), ("notch",) * 2, ("load",) * 2)
    ]
    for word, own in (*entries, *((word, [one for one in shaft.drives if one.table == word]) for word in DRIVES)):
        for number in (number for number, one in enumerate(own, 1) if one.at > layout.length + layout.tolerance):
            yield f"{word} {number}, at", f"it is off the {shaft.table}. Positions run from 0 to {layout.length:g} mm."
    yield from _of_duty(shaft)
    yield from _of_supports(layout)
    drives = [(f"{one.table} {quoted(one.name)}", fault) for one in shaft.drives if (fault := _of_drive(one))]
    found = [*drives, *_of_names(shaft)] or list(_of_cases(shaft))
    yield from found
    yield from () if found else _of_torques(layout)
    for number, notch in enumerate(shaft.notch, 1):
        if notch.at <= layout.length + layout.tolerance and (fault := _of_notch(layout, notch)):
            yield f"notch {number}", fault
    yield from _of_steps(layout)


def _of_segment(segment: Segment) -> Faults:
    if bool(segment.diameter) == bool(segment.width or segment.height) or bool(segment.width) != bool(segment.height):
        yield "", "it needs a diameter, or else a width and a height."
        return
    for key in SIZES:
        start, end = getattr(segment, key), getattr(segment, f"end_{key}")
        if end and not start:
            yield f", end_{key}", f"a taper starts from {key}. Add that, or remove this."
        elif end and math.degrees(math.atan(abs(end - start) / 2 / segment.length)) > STEEPEST_TAPER:
            yield (
                f", end_{key}",
                f"its flank is steeper than {STEEPEST_TAPER} degrees. Type it as a step with a shoulder.",
            )
    if segment.bore and segment.bore >= min(segment.at(0).diameter, segment.at(1).diameter):
        yield ", bore", "it leaves no wall. Make it smaller than diameter."


def _of_duty(shaft: Shaft) -> Faults:
    if shaft.duty and max(level.scale for level in shaft.duty) != 1:
        yield "duty", "the typed loads are the highest level, so the largest scale must be 1."
    if shaft.duty and shaft.gravity:
        yield "duty", "its levels would scale the weight too. Remove gravity, or type the levels under case."
    if shaft.duty and (shaft.case or shaft.rotation == "both"):
        yield "duty", "it cannot stand beside load cases or both senses of rotation. Type the levels under case."


def _of_supports(layout: Layout) -> Faults:
    shaft, bearings, word = layout.shaft, layout.shaft.bearing, layout.shaft.support_word
    if len(bearings) < 2 and not any(one.fixed for one in bearings):
        if shaft.table == "beam":
            yield word, "the beam can move freely. Give it two supports, or one with fixed = true."
        else:
            yield word, "a shaft needs at least two bearings. Add one, or check a cantilever as a [beam]."
    elif min(np.diff(sorted(float(bearing.at) for bearing in bearings)), default=math.inf) < 1e-4 * layout.length:
        yield word, f"two {word}s are at the same place. Move one, or keep one for the pair."
    if sum(bearing.locating for bearing in bearings) > 1:
        yield word, f"more than one {word} is locating. Mark only the one that takes the axial force."
    for number, one in enumerate(bearings, 1):
        if one.typed.keys() & {"C", "C0"} and one.kind == "none":
            yield f"{word} {number}", "its life and static safety depend on its kind. Add kind."
        if "C" in one.typed and shaft.speed is None:
            yield "speed", "a bearing's life needs the speed. Add it."
        if 0 < len(one.typed.keys() & {"e", "X", "Y"}) < 3:
            yield f"{word} {number}", "e, X and Y go together. Type all three from the catalogue."


def _of_drive(drive: Drive) -> str | None:
    typed, kind = drive.typed, drive.kind
    if kind in ("worm", "spiral_bevel", "hypoid") or (kind == "bevel" and typed.get("helix_angle")):
        what = "spiral bevel" if kind == "bevel" else kind.replace("_", " ")
        return f"the forces of a {what} gear are not covered. Type them from its maker's data, under load."
    if typed.keys() >= {"power", "torque"}:
        return "it has both power and torque. Keep one."
    if drive.takes_the_balance:
        return None if drive.table == "coupling" else "it needs its power or its torque. Add one."
    if "role" not in typed:
        return 'it needs its role: "driven" if the power enters the shaft here, "driving" if it leaves.'
    if typed.keys() >= {"pull", "pull_factor"}:
        return "it has both pull and pull_factor. Keep one."
    return _of_gear(drive) if drive.table == "gear" else None


def _of_gear(drive: Drive) -> str | None:
    typed, kind = drive.typed, drive.kind
    for own, needed, keys in (
        ("helical", "helix_angle", ["hand"]),
        ("bevel", "cone_angle", ["apex", "outer_diameter"]),
    ):
        if kind == own and not typed.get(needed):
            return f"a {own} gear needs its {needed}. Add it."
        if kind != own and (strays := [key for key in (needed, *keys) if typed.get(key)]):
            return f"{strays[0]} belongs to a {own} gear. Add {needed} with no other kind, or remove it."
    if typed.keys() >= {"module", "diametral_pitch"}:
        return "it has both module and diametral_pitch. Keep one."
    return _of_a_gears_diameter(drive)


def _of_a_gears_diameter(drive: Drive) -> str | None:
    typed, kind = drive.typed, drive.kind
    module = typed.get("module") or 1 / typed.get("diametral_pitch", math.inf)
    by_teeth = typed.get("teeth", 0) * module / math.cos(typed.get("helix_angle", 0))
    if not (by_teeth or typed.keys() & {"diameter", "outer_diameter"}):
        return "it needs its diameter, or teeth and module."
    taper = typed.get("face_width", 0) * math.sin(typed.get("cone_angle", 0))
    if kind == "bevel" and "diameter" not in typed and not 0 < taper < typed.get("outer_diameter", by_teeth) / 2:
        return "its forces act on the mean diameter. Add that as diameter, or a face_width that fits its cone."
    if (
        kind == "bevel"
        and typed.keys() >= {"diameter", "outer_diameter"}
        and not (taper and math.isclose(typed["diameter"], typed["outer_diameter"] - taper, rel_tol=0.005))
    ):
        return "its mean diameter and its outer one do not agree with face_width. Keep one of them."
    stated = typed.get("outer_diameter") or (typed.get("diameter", 0) + taper if taper or kind != "bevel" else 0)
    if (
        by_teeth
        and typed.keys() & {"diameter", "outer_diameter"}
        and stated
        and not math.isclose(stated, by_teeth, rel_tol=0.005)
    ):
        cure = "Mend one. With a profile shift, keep the working diameter and leave out teeth."
        return f"its teeth and module give a diameter of {by_teeth:.5g} mm, not {stated:.5g} mm. {cure}"
    return None


def _of_names(shaft: Shaft) -> Faults:
    for word, entries in (("gear", shaft.drives), ("case", shaft.case)):
        for name in (name for name, count in Counter(one.name for one in entries).items() if count > 1):
            yield word, f"the name {quoted(name)} is used twice. Give each its own."
    if sum(one.takes_the_balance and one.table == "coupling" for one in shaft.drives) > 1:
        yield "coupling", "only one can take the balance. Give the others a role, and a power or torque."
    if len(open_words(shaft)) > MAX_OPEN_WORDS:
        yield "gear", f"more than {MAX_OPEN_WORDS} gears lack their hand or apex. Type some."
    has_power = any(any(astuple(load.power)) for load in shaft.load) or any(
        "power" in one.typed for one in shaft.drives
    )
    if shaft.speed is None and (has_power or any(case.power or case.speed for case in shaft.case)):
        yield "speed", "a load is given as power, which needs the speed. Add it."


def _of_cases(shaft: Shaft) -> Faults:
    for case in shaft.case:
        place = f"case {quoted(case.name)}"
        if case.power and case.scale:
            yield place, "it has both power and scale. Keep one."
        elif case.speed not in (None, shaft.speed) and not (case.power or case.scale):
            yield (
                place,
                (
                    "at another speed, either the power or the torque changes. "
                    "Add power, or scale = 1 for the same torque."
                ),
            )
        elif case.power and shaft.speed and not any(entering(shaft)):
            yield (
                place,
                "its power scales the typed ones, and there is none. Type a gear, a pulley or a load with power.",
            )
    shares = [case.share for case in shaft.case if case.share]
    if shares and (len(shares) < len(shaft.case) or not math.isclose(sum(shares), 1, abs_tol=0.005)):
        yield "case", f"the shares add up to {100 * sum(shares):g} %. Give every case its share, with 100 % in all."
    yield from _of_loads_in_cases(shaft)


def _of_loads_in_cases(shaft: Shaft) -> Faults:
    reverses = shaft.rotation == "both" or any(case.reverse for case in shaft.case)
    for number, load in enumerate(shaft.load, 1):
        if load.case and load.case not in (names := [case.name for case in shaft.case]):
            yield f"load {number}, case", unknown("case", load.case, names)
        has_forces = any(any(astuple(getattr(load, key))) for key in (*BENDING, "axial"))
        if reverses and is_drive(load) and has_forces and (not load.case or shaft.rotation == "both"):
            yield (
                f"load {number}",
                "its forces in reverse are not known. Type it as a gear or pulley, or once for each case.",
            )


def _of_torques(layout: Layout) -> Faults:
    shaft = layout.shaft
    if any(one.takes_the_balance for one in shaft.drives) or any(one.fixed for one in shaft.bearing):
        return
    way, everywhere = next(ways_of(shaft)), shaft.application_factor * shaft.overload_factor
    drives = entering(shaft)[: len(shaft.drives)]
    for case in cases_of(shaft):
        operation = Operation(way, case)
        loads = layout.with_changes(load=list(typed_loads(shaft, operation))).applied("torque") / everywhere
        own = np.outer(drives, [1, 0, shaft.peak_factor]) * operation.sense * (case.scale or 1)
        torques = np.vstack([loads, own])
        for state, total, largest in zip(STATES, torques.sum(axis=0), np.abs(torques).max(axis=0), strict=True):
            if abs(total) > BALANCE * largest:
                yield from _unbalanced(shaft, state, float(total), operation)
                return


def _unbalanced(shaft: Shaft, state: str, total: float, operation: Operation) -> Faults:
    where = f" in {operation.case.name}" * bool(operation.case.name)
    if not shaft.drives:
        cure = f"Add the torque where it leaves the {shaft.table}, with the opposite sign."
        yield "load", f"the {state} torques do not balance{where}: they add up to {total / 1000:.6g} N*m. {cure}"
        return
    speed = operation.case.speed
    amount = f"{abs(total) * speed * math.pi / 30e6:.4g} kW" if speed else f"{abs(total) / 1000:.6g} N*m"
    cause = (
        f"the powers do not balance{where}: "
        f"{amount} more {'enters than leaves' if total * operation.sense > 0 else 'leaves than enters'}."
    )
    yield (
        shaft.drives[0].table,
        f"{cause} Check each role and power, or add coupling = [{{ at = ... }}] to take the rest.",
    )


def _of_steps(layout: Layout) -> Faults:
    for node, at in enumerate(layout.x):
        sides, shoulders = layout.sides(node), [notch for notch in layout.notches(node) if notch.kind == "shoulder"]
        if max(side.bore for side in sides) >= min(side.size for side in sides):
            yield "segment", f"at {at:g} mm one segment's bore is as wide as the other segment. Make it narrower."
        if not layout.is_step(node):
            continue
        entry = f'{{ at = "{at:g} mm", kind = "shoulder", radius = "1 mm" }}'
        if _needs_its_factor(layout, node) and not any(
            one.finish.get("given", {}).keys() & {"Kt", "Kf"} for one in shoulders
        ):
            cure = f"Add a notch such as {entry[:-2]}, given = {{ Kt = 2.5 }} }}."
            yield "notch", f"no factor is known for the step in width or shape at {at:g} mm. {cure}"
        elif layout.shaft.fillet_radius is None and not shoulders:
            yield "notch", f"the step at {at:g} mm has no radius. Add a notch such as {entry}, or fillet_radius."


def _needs_its_factor(layout: Layout, node: int) -> bool:
    return not math.isclose(layout.sides(node)[0].width, layout.sides(node)[-1].width, rel_tol=1e-9)


def _of_notch(layout: Layout, notch: ShaftNotch) -> str | None:
    small = min(layout.sides(layout.node(notch.at)), key=lambda side: side.size)
    return _of_a_notchs_keys(layout, notch, small) or _of_a_notchs_size(layout, notch, small)


def _of_a_notchs_keys(layout: Layout, notch: ShaftNotch, small: Segment) -> str | None:
    shaft, node = layout.shaft, layout.node(notch.at)
    own, other = ("large_diameter", "large_height")[:: 1 if small.diameter else -1]
    if getattr(notch, other) is not None:
        return f"the {shaft.table} is {'round' if small.diameter else 'a rectangle'} here. Write {own}."
    if not small.diameter and (notch.kind not in ("shoulder", "cross_hole") or notch.diameter or notch.depth):
        return "a rectangle takes only a shoulder or a cross_hole, with no depth. Type the reduced length as a segment."
    if notch.diameter is not None and notch.depth is not None:
        return "it has both diameter and depth. Keep one."
    if notch.kind == "shoulder" and notch.radius is None and shaft.fillet_radius is None:
        return f"the shoulder has no radius. Add radius, or fillet_radius under [{shaft.table}]."
    if notch.kind == "shoulder" and not layout.is_step(node) and getattr(notch, own) is None:
        steps = ", ".join(f"{at:g} mm" for index, at in enumerate(layout.x) if layout.is_step(index)) or "none"
        return f"there is no step at {notch.at:g} mm (steps: {steps}). Move the shoulder, or add {own}."
    return None


def _of_a_notchs_size(layout: Layout, notch: ShaftNotch, small: Segment) -> str | None:
    shaft, node = layout.shaft, layout.node(notch.at)
    root, large = layout.notch_diameters(notch)
    if notch.kind not in (*_CUT_IN, "shoulder", "spline") and not math.isclose(root, small.size):
        return f"a {notch.kind} is checked on the full diameter. Remove diameter and depth."
    if root > small.size * (1 + 1e-9) or root <= small.bore:
        return f"its root diameter, {root:g} mm, must lie between the bore and the {small.size:g} mm of the shaft."
    if notch.kind in (*_CUT_IN, "shoulder") and large <= root and not _needs_its_factor(layout, node):
        return "it has no depth. Add depth, or the diameter at its root."
    if notch.hole_diameter is not None and notch.hole_diameter >= (small.width or root):
        return f"hole_diameter must be smaller than the {shaft.table}'s {'width' if small.width else 'diameter'}."
    if notch.hub_yield_strength and not notch.length:
        return "the key's pressure needs its length. Add length."
    return _of_seat(layout, notch, root) if notch.length else None


def _of_seat(layout: Layout, notch: ShaftNotch, root: float) -> str | None:
    start, end = layout.extent(notch)
    where = "over a step" if layout.steps_between(start, end) else ""
    where = where if -layout.tolerance <= start < end <= layout.length + layout.tolerance else "off the shaft"
    if where:
        return f"it would run from {start:g} to {end:g} mm, {where}. `at` is its middle: check it and length."
    if any(segment.bore >= root for segment in layout.segments_between(start, end)):
        return "its root diameter must lie outside the bore over its whole length."
    return None
