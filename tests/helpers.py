"""Short ways to build and audit components."""

import os
from pathlib import Path

import numpy as np
import pytest

from haigh import InputError
from haigh.auditing.service import AuditService
from haigh.components.excerpt import Excerpt
from haigh.components.source import Source
from haigh.datafiles.signals import open_signal
from haigh.extensions.registry import Registry

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "examples" / "shigley-7-1.toml"
STEEL = {"ultimate_strength": "600 MPa", "yield_strength": "450 MPa"}
FATIGUE = ("goodman", "soderberg", "gerber", "lgm", "asme_elliptic")
# What the person running the tests has registered stays out of them.
os.environ["HAIGH_HOME"] = os.devnull
AUDITOR = AuditService()
FOR_SHAFTS = [name for name in AUDITOR.catalogue.shipped if AUDITOR.method(name).reads_tables]


def mpa(value):
    return f"{value!r} MPa"


def stresses(amplitude=100.0, mean=0.0, **top):
    """Sut 600, Sy 450 and Se 200 MPa under a bending stress."""
    load = {"bending": {"amplitude": mpa(amplitude), "mean": mpa(mean)}}
    return {"name": "part", "material": STEEL, "section": [{"given": {"Se": "200 MPa"}, "load": [load]}], **top}


def bar(load=None, top=None, **section):
    """A machined 30 mm bar. A key set to None is left out."""
    load = load or {"bending": {"amplitude": "100 N*m"}, "torsion": {"mean": "100 N*m"}}
    section = {"diameter": "30 mm", "surface": "machined", "load": [load], **section}
    section = {key: value for key, value in section.items() if value is not None}
    return {"name": "bar", "material": STEEL, "section": [section], **(top or {})}


def audit(content, standard=None):
    return AUDITOR.audit(Source(content, "part.toml"), [str(standard)] if standard else []).results[0]


def point(content, standard=None):
    return audit(content, standard).sections[0]


def factors(content):
    return {key: check.value for key, check in point(content).checks.items()}


def refusal(content, standard=None):
    with pytest.raises(InputError) as caught:
        audit(content, standard)
    return str(caught.value)


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def example_with(old, new, name="part.toml"):
    text = EXAMPLE.read_text()
    assert old in text
    return write(name, text.replace(old, new))


def places(node):
    for key, child in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield node, key
        yield from places(child)


JUNK = [0, -1, 10**400, 1e308, True, "", "0 mm", "1e18 mm", "1e-30 mm", "1e18 N*mm", "x", [], [1], {}, {"a": 1}, [{}]]


def signal_of(name, **excerpt):
    """The samples that haigh reads from a file."""
    return np.concatenate(list(open_signal(Path(name), Excerpt(**excerpt), Registry()).chunks())).tolist()
