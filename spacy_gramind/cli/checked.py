"""What is checked before any command runs: no option is lost, and no input is replaced."""

import inspect
import os
import stat
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import wraps
from itertools import combinations
from pathlib import Path
from typing import IO, Any

from typer.core import TyperCommand

from ..errors import GramindError, InputError
from ..files import STDIN, gathering_guesses
from ..runs.listing import files_in
from ..runs.options import AnyInput
from .common import Reading
from .windows import check_output_name, check_quotes, with_wildcards_expanded

#: The parameters that say where to write. Every other path is one to read.
OUTPUTS = frozenset({"output", "explain", "html", "pcfg", "summary", "plot", "export"})
#: The parameters that name a pipeline, which may be a folder.
_MODELS = frozenset({"model", "tagger", "start", "teacher", "transformer"})


class CheckedCommand(TyperCommand):
    """Left to itself, Typer keeps the last of an option's values."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        for option, count in Counter(self.make_parser(ctx).parse_args(list(args))[2]).items():
            if count > 1 and not (option.multiple or getattr(option, "is_flag", False)):
                raise GramindError(f"{option.opts[0]} takes one value, but is given {count} times")
        return super().parse_args(ctx, args)


def checked(command: Callable[..., None]) -> Callable[..., None]:
    """The command behind `check_apart`. A parameter `reading` becomes that class's options."""
    signature = inspect.signature(command)
    shared = inspect.signature(Reading).parameters if "reading" in signature.parameters else {}
    parameters = [
        p for p in (*signature.parameters.values(), *shared.values()) if p.name != "reading"
    ]

    @wraps(command)
    def run(**arguments: Any) -> None:
        if sys.platform == "win32":
            arguments = _from_windows(arguments)
        if command.__name__ != "annotate":  # it may correct a treebank in place
            check_apart(arguments)
        if shared:
            arguments["reading"] = Reading(**{name: arguments.pop(name) for name in shared})
        with gathering_guesses():
            command(**arguments)

    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _from_windows(arguments: dict[str, Any]) -> dict[str, Any]:
    """Refuse the paths that Windows has spoilt or cannot write, and expand the wildcards."""
    has_pattern = not arguments.get("patterns")  # a pattern is no path, and may hold quotes
    outputs, inputs, _ = _paths(arguments | {"pattern": None} if has_pattern else arguments)
    for path in (*outputs, *inputs):
        check_quotes(path)
    for path in outputs:
        check_output_name(path)
    return with_wildcards_expanded(arguments)


def _identity(file: Path | IO) -> tuple[int, int] | None:
    """The same for all names and links of a regular file."""
    with suppress(OSError, ValueError, AttributeError):
        found = file.stat() if isinstance(file, Path) else os.fstat(file.fileno())
        return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else None
    return None


def _files_read(inputs: list[Path], models: list[Path], wants_trees: bool) -> Iterator[Path | IO]:
    yield sys.stdin
    for path in inputs:
        # The run itself says what it passes over, and what is missing.
        files = [path]
        with warnings.catch_warnings(), suppress(InputError, OSError):
            warnings.simplefilter("ignore")
            files = [file for file, _ in files_in([path], wants_trees)]
        yield from files
    for model in models:
        yield from (file for file in model.rglob("*") if file.parent != model or _is_part(file))


def _is_part(file: Path) -> bool:
    return file.name in ("config.cfg", "meta.json", "tokenizer")


def _paths(arguments: dict[str, Any]) -> tuple[list[Path], list[Path], list[Path]]:
    """The outputs, the inputs and the models' folders."""
    outputs, inputs, models = [], [], []
    for name, value in arguments.items():
        for item in value if isinstance(value, list) else [value]:
            if item is None or str(item) == STDIN:
                continue
            if name in OUTPUTS:
                outputs.append(Path(item))
            elif name in _MODELS and os.path.isdir(item):  # noqa: PTH112
                models.append(Path(item))
            elif isinstance(item, Path) and name != "work" or name == "pattern":
                inputs.append(Path(item))  # with --patterns, the first file stands in its place
    return outputs, inputs, models


def check_apart(arguments: dict[str, Any]) -> None:
    (outputs, inputs, models), work = _paths(arguments), arguments.get("work")
    for first, second in combinations(outputs, 2):
        if first.resolve() == second.resolve() and (first.is_file() or not first.exists()):
            raise GramindError(f"{second} is named for two outputs; give each a file of its own")
    for output in outputs:
        if output.resolve() in map(Path.resolve, models):
            raise GramindError(f"{output} is the model itself, and stays; choose another folder")
    if work and any(path.resolve() in Path(work).resolve().parents for path in inputs):
        raise GramindError(f"{work} lies in a folder that is read; choose another for --work")
    written = {_identity(sys.stdout): "Standard output"} | {_identity(o): str(o) for o in outputs}
    written.pop(None, None)
    if not written:
        return
    kind = getattr(arguments.get("input", AnyInput("trees")), "value", None)
    for file in _files_read(
        inputs, models, kind == "trees" or bool(arguments.get("treebank_format"))
    ):
        if name := written.get(_identity(file)):
            raise GramindError(f"{name} is also an input; choose another output")
