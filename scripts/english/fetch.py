"""Fetch MASC's and MCTB's trees by the hashes of their contents.

No one branch has all of MASC, so a project asset cannot name it. Git finds a file by its hash on
any branch, and that also proves it to be the one that we used.
"""

import csv
import subprocess
from pathlib import Path
from typing import Annotated

import typer

from spacy_gramind.files import read_lines
from spacy_gramind.outputs import atomic_file

BLOBS = Path(__file__).with_name("blobs.tsv")
REPOSITORIES = [
    "https://github.com/oanc/masc",
    "https://github.com/oanc/PropBankNew",
    "https://github.com/RingoS/multi-domain-parsing-analysis",
]


def _clone(address: str, folder: Path) -> Path:
    """With every branch, but a file's contents only once they are asked for."""
    target = folder / f"{address.rstrip('/').rpartition('/')[2]}.git"
    command = ["git", "clone", "--bare", "--filter=blob:none", address, str(target)]
    if not target.exists() and subprocess.run(command, check=False).returncode:
        raise SystemExit(f"Error: cannot clone {address}")
    return target


def _git(clone: Path, *arguments: str) -> bytes:
    command = ["git", "--git-dir", str(clone), *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def main(
    treebanks: Path,
    repository: Annotated[list[str] | None, typer.Option(help="In place of GitHub's")] = None,
    blobs: Path = BLOBS,
) -> None:
    """Write the files that TREEBANKS lacks."""
    rows = csv.DictReader(read_lines(blobs), delimiter="\t")
    missing = {treebanks / row["file"]: row["blob"] for row in rows}
    missing = {path: blob for path, blob in missing.items() if not path.exists()}
    for address in repository or REPOSITORIES:
        if not missing:
            return
        clone = _clone(address, treebanks / "clones")
        objects = _git(clone, "rev-list", "--all", "--objects", "--missing=print").decode("latin-1")
        known = {line.lstrip("?")[:40] for line in objects.split("\n")}
        for path in [path for path, blob in missing.items() if blob in known]:
            path.parent.mkdir(parents=True, exist_ok=True)
            with atomic_file(path) as stream:
                stream.write(_git(clone, "cat-file", "blob", missing.pop(path)))
    if missing:
        raise SystemExit(f"Error: no repository has {min(missing)}; {len(missing)} in all")


if __name__ == "__main__":
    typer.run(main)
