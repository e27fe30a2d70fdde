"""The entry point, which turns errors and warnings into one line each."""

import gc
import io
import json
import os
import signal
import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import GramindError
from . import (
    annotate,
    complexity,
    config,
    convert,
    draw,
    evaluate,
    extract,
    grammar,
    induce,
    label,
    parse,
    refine,
    rename,
    search,
    train,
)
from .checked import CheckedCommand, checked
from .common import note

#: Trees are many small objects without cycles, among which the collector would search in vain.
_COLLECTED_AFTER = 50_000
app = typer.Typer(
    help="A constituency parser for spaCy, with a grammar induced from brackets.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    parse.parse,
    extract.extract,
    extract.split,
    annotate.annotate,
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
    complexity.complexity,
    draw.draw,
):
    app.command(cls=CheckedCommand)(checked(command))


def _print_versions(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        model = json.loads((Path(__file__).parents[1] / "models/en/meta.json").read_bytes())
        print(f"spacy-gramind {version('spacy-gramind')}, with the model en {model['version']}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option(
            "--version",
            help="Print the versions of the package and its model",
            callback=_print_versions,
            is_eager=True,
        ),
    ] = False,
) -> None:
    pass


def _show_warning(message: Any, *details: Any, **more: Any) -> None:
    note(f"Warning: {message}")


def main() -> None:
    warnings.showwarning = _show_warning
    if isinstance(sys.stderr, io.TextIOWrapper) and not sys.stderr.isatty():
        # Results are UTF-8, and a log may hold both.
        sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")
    gc.set_threshold(_COLLECTED_AFTER)
    # Leave through `finally` blocks, which remove half-written output.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    try:
        app(sys.argv[1:], prog_name="gramind")
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (GramindError, OSError) as error:
        sys.exit(f"Error: {error}")
    finally:
        gc.freeze()  # or Python would search all of the model for cycles as it ends
