"""A command: `haigh lifts 40 --years 20`."""

from haigh import InputError
from haigh.plugin import Command, hookimpl

WORKING_DAYS = 250


def lifts(each_day: int, years: int = 10) -> None:
    """Print the number of lifts in a hoist's life."""
    if years < 1:
        raise InputError.at("", "--years", "it must be 1 or more.")
    print(each_day * WORKING_DAYS * years)


@hookimpl
def haigh_commands() -> list[Command]:
    return [Command("lifts", "Count a hoist's lifts", lifts)]
