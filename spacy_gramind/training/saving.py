"""Save a pipeline without losing what the folder held, or the training that it took."""

import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from spacy.language import Language
from spacy.util import load_config

from ..errors import GramindError
from ..outputs import WORK_FOLDER, atomic_folder, check_writable, own_entries


def check_output_folder(path: Path) -> None:
    """Only an earlier pipeline or an empty folder is replaced, so that nothing is lost."""
    check_writable(path, is_folder=True)
    if not path.is_dir():
        return
    try:
        components = load_config(path / "config.cfg")["nlp"]["pipeline"]
        parts = {"config.cfg", "meta", "tokenizer", "vocab", *components}
    except Exception:
        parts = set()
    for entry in own_entries(path):
        if entry.name.removesuffix(".json") not in parts:
            raise GramindError(
                f"{path} holds {entry.name}, which is no part of a pipeline; choose another folder"
            )


def requirements_of(nlp: Language) -> list[str]:
    """What `spacy package` cannot tell from the names in the config, since we import it late."""
    config, needed = nlp.config.to_str(), []
    if "JapaneseTokenizer" in config:
        needed += ["sudachipy", "sudachidict_core"]
    if "spacy_gramind.Pieces.v1" in config:
        needed.append("tokenizers>=0.19")
    return needed


def save(nlp: Language, path: Path) -> None:
    given = nlp.meta.get("requirements", [])
    nlp.meta["requirements"] = list(dict.fromkeys([*given, *requirements_of(nlp)]))
    try:
        check_output_folder(path)
        with atomic_folder(path) as folder:
            nlp.to_disk(folder)
    except (GramindError, OSError) as error:
        raise GramindError(f"Cannot save to {path} ({error}). {_rescued(nlp)}") from None


def _rescued(nlp: Language) -> str:
    """Save it anywhere else. The current folder comes first, since it outlasts a restart."""
    for place in (".", "~", tempfile.gettempdir()):
        with suppress(OSError, RuntimeError):
            folder = tempfile.mkdtemp(prefix="gramind-model-", dir=Path(place).expanduser())
            try:
                nlp.to_disk(folder)
            except OSError:
                shutil.rmtree(folder)
            else:
                return f"The model is in {Path(folder).resolve()}"
    return "No other place could take the model either."


@contextmanager
def work_folder(output: Path, given: Path | None) -> Iterator[Path]:
    """Where a run keeps what it has done. One that was not given goes once the run succeeds."""
    if given:
        if output.resolve() in (given.resolve(), *given.resolve().parents):
            raise GramindError("--work must lie outside --output, which is replaced")
        check_writable(given, is_folder=True)
        yield given
        return
    output = output.resolve()
    folder = output.parent / f"{output.name}{WORK_FOLDER}"
    try:
        check_writable(folder, is_folder=True)
    except GramindError:  # the output may be a mount point
        folder = Path(tempfile.gettempdir()) / f"{zlib.crc32(bytes(output)):08x}{folder.suffix}"
    yield folder
    shutil.rmtree(folder, ignore_errors=True)
