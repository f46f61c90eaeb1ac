"""A damage rule, which the standard names under `duty`."""

from haigh.plugin import Array, DamageRule, Levels, hookimpl


def worst_twice(levels: Levels) -> Array:
    # The last axis runs over the levels. The axes before it must stay.
    damage: Array = levels.damage.sum(axis=-1) + levels.damage.max(axis=-1)
    return damage


@hookimpl
def haigh_damage_rules() -> list[DamageRule]:
    return [DamageRule("worst_twice", "Sum of damage in which the worst level counts twice", worst_twice)]
