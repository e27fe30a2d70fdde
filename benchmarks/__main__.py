import os

# One core. These are read when NumPy is first imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from .common import Bench

SUITES = (
    "english",
    "transformer",
    "text",
    "complexity",
    "learners",
    "arcs",
    "dependencies",
    "structures",
    "searching",
    "accuracy",
    "grammar",
    "contribution",
    "workbench",
    "induction",
    "linguists",
    "annotation",
    "releases",
    "speed",
    "windows",
    "scale",
    "limits",
)


def main(
    names: Annotated[
        list[str] | None, typer.Argument(help=f"{', '.join(SUITES)}, or SUITE.PART")
    ] = None,
    treebanks: Annotated[
        Path, typer.Option(help="Holds the corpora that docs/accuracy.md lists")
    ] = Path("assets"),
    work: Annotated[Path, typer.Option(help="Models are trained once, and kept here")] = Path(
        "training/benchmarks"
    ),
    tagger: Annotated[str, typer.Option(help="The pipeline to compare with")] = "en_core_web_sm",
    split: Annotated[str, typer.Option(help="For whole documents: dev to tune, or test")] = "test",
    plots: Path = Path("metrics"),
    baseline: Annotated[Path | None, typer.Option(help="A Python with an earlier release")] = None,
) -> None:
    """Print each suite's tables as Markdown."""
    bench = Bench(treebanks.resolve(), work.resolve(), tagger, plots, split, baseline)
    for name in names or SUITES:
        suite, _, part = name.partition(".")
        if suite not in SUITES:
            raise typer.BadParameter(f"{suite!r} is none of {SUITES}")
        parts = {
            function.__name__: function for function in import_module(f"benchmarks.{suite}").PARTS
        }
        if part and part not in parts:
            raise typer.BadParameter(f"{part!r} is none of {list(parts)}")
        for chosen in [part] if part else parts:
            print(f"\n## {suite}.{chosen}\n", flush=True)
            parts[chosen](bench)


typer.run(main)
