"""The entry point, which turns errors and warnings into one line each."""

import os
import signal
import sys
import warnings
from typing import Any

import typer

from ..errors import GramindError
from . import (
    config,
    convert,
    draw,
    evaluate,
    grammar,
    induce,
    label,
    parse,
    refine,
    rename,
    search,
    train,
)
from .common import note

app = typer.Typer(
    help="A constituency parser for spaCy, with a grammar induced from brackets.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    parse.parse,
    train.train,
    config.config,
    evaluate.evaluate,
    convert.convert,
    grammar.grammar,
    label.label,
    rename.rename,
    refine.refine,
    induce.induce,
    search.search,
    draw.draw,
):
    app.command()(command)


def _without_bare_groups(arguments: list[str]) -> list[str]:
    """`--groups` without a number asks for the default. Typer has no such kind of option."""
    following = [*arguments[1:], ""]
    pairs = zip(arguments, following, strict=False)
    return [own for own, next_one in pairs if own != "--groups" or next_one.lstrip("-").isdigit()]


def _show_warning(message: Any, *details: Any, **more: Any) -> None:
    note(f"Warning: {message}")


def main() -> None:
    warnings.showwarning = _show_warning
    # Leave through `finally` blocks, which remove half-written output.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    try:
        app(_without_bare_groups(sys.argv[1:]), prog_name="gramind")
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (GramindError, OSError) as error:
        sys.exit(f"Error: {error}")
