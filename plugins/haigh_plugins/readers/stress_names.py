"""The names that solvers give to stresses and to the labels of places."""

import re
from collections.abc import Sequence

from haigh.plugin.files import COMPONENTS

PLANE = "it has four stresses, so it was read as a plane or axisymmetric result, with no other shear."
_AXES = dict(
    zip(("11|xx|x", "22|yy|y", "33|zz|z", "12|xy|21|yx", "23|yz|32|zy", "13|xz|zx|31"), COMPONENTS, strict=True)
)
# About the axis z, the radial and hoop directions take the places of x and y.
_ROUND = {"rr?": "xx", "(phi){1,2}": "yy", "rphi": "xy", "phiz": "yz", "rz": "zx"}
_STRESS = r"(?:\w+\.)*(?:s[.:-])?(?:s|sgp|sig|sigma|σ|stress)[ _:-]?"
_NUMBER = r"[ _-]?(id|label|num|number|no\.?|nr\.?|#)?"
_LABELS = {
    "node": rf"(ansys_|global|original_?)?(nodes?|nid|knoten|grid){_NUMBER}|knotennummer",
    "element": rf"(elements?|elem|eid){_NUMBER}",
    "point": r"int(egration)?[ _.]*(pt|point)?\.?|ip|gauss[ _]?point",
    "part": r"(part )?instance( name)?|part( name)?|body( name)?",
    "layer": r"section ?point|layer|ply",
    "face": r"face",
}
_STATE = re.compile(
    r"(load[ _]?|sub)?(step|case|frame)([ _]?(name|id))?|increment|time|mode|freq(uency)?|odb name", re.I
)


def component_of(name: str, bare: bool = False) -> str:
    """Which of the six a name means, if any. In a tensor's own list of components, a `bare` xx is enough."""
    for axes, component in (_AXES | _ROUND).items():
        if re.fullmatch(f"({_STRESS}){'?' * bare}({axes})", name.strip(), re.IGNORECASE):
            return component
    return ""


def is_von_mises(name: str) -> bool:
    return bool(re.search(r"mises|^s?eqv$", name, re.IGNORECASE))


def label_of(name: str) -> str:
    return next((label for label, words in _LABELS.items() if re.fullmatch(words, name.strip(), re.IGNORECASE)), "")


def names_a_state(name: str) -> bool:
    return bool(_STATE.fullmatch(name))


def tensor_columns(names: Sequence[str], bare: bool = False) -> list[int | None]:
    """Where each of the six stands among the names. A plane result lacks two. Otherwise it raises ValueError."""
    found = [component_of(name, bare) for name in names]
    for component in (one for one in COMPONENTS if found.count(one) > 1):
        twins = (name for name, own in zip(names, found, strict=True) if own == component)
        raise ValueError(f"{' and '.join(twins)} name the same stress. Export one tensor.")
    lacking = [component for component in COMPONENTS if component not in found]
    is_round = any(name.lower().endswith("rz") for name in names)
    if lacking and lacking != (["xy", "yz"] if is_round else ["yz", "zx"]):
        raise ValueError(
            f"of the six stresses it lacks {', '.join(lacking)}. Export all six, or four of a plane model."
        )
    return [found.index(component) if component in found else None for component in COMPONENTS]
