"""The shipped damage rules."""

from haigh import hookimpl
from haigh.plugin import Array, DamageRule, Levels
from haigh_plugins.damage.truncation import TruncatedSpectrum

MINER = "Palmgren-Miner sum over the load cases"


def linear_sum(levels: Levels) -> Array:
    total: Array = levels.damage.sum(axis=-1)
    return total


@hookimpl
def haigh_damage_rules() -> list[DamageRule]:
    return [
        DamageRule("miner", MINER, linear_sum, adds_up=True),
        # Under strain-life, a history's local mean stresses come from its stress-strain loops.
        DamageRule("hysteresis", MINER, linear_sum, adds_up=True, follows_loops=True),
        TruncatedSpectrum("truncated", "Spectrum cut at the knee, counting from the top level down"),
    ]
