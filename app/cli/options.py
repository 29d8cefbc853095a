"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

FILE = click.Path(path_type=Path, readable=False)
PROFILE_HELP = "tf6, tf8, tf12, tf24 or a TOML file."


def together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


profile_option = click.option("--profile", required=True, metavar="P", help=PROFILE_HELP)
bands_option = click.option("--bands", type=click.Choice(["octave", "third"]), default="octave")
overwrite_option = click.option("--overwrite", is_flag=True, help="Replace OUT.wav if it exists.")
output_options = together(
    click.option("--format", "output_format", type=click.Choice(["table", "csv", "json"]),
                 help="[default: table, or what the ending of -o says]"),
    click.option("-o", "--output", type=FILE, help="Write to this file, not to standard output."),
)  # fmt: skip
air_options = together(
    click.option("--temperature", "temperature_c", type=float, metavar="°C", help="Of the air.  [default: 20]"),
    click.option("--pressure", "pressure_kpa", type=float, metavar="KPA", help="Static.  [default: 101.325]"),
)
sample_format_option = click.option("--sample-format", type=click.Choice(["float", "pcm24"]), default="float")
