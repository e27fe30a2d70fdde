"""Split a folder of text into tokenised sentences, with the outside tagger's tags."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import typer
from spacy.language import Language

from spacy_gramind.errors import GramindError
from spacy_gramind.files import list_files, read_lines
from spacy_gramind.pipeline.loading import load_tagger

from .penn import MAX_WORDS
from .shards import SUFFIX, write_shard

SHARD_CHARACTERS = 250_000


def _parts(lines: Iterable[str]) -> Iterator[list[str]]:
    """Distinct paragraphs, in runs of about SHARD_CHARACTERS."""
    part, size = [], 0
    for paragraph in filter(None, dict.fromkeys(" ".join(line.split()) for line in lines)):
        part.append(paragraph)
        size += len(paragraph)
        if size >= SHARD_CHARACTERS:
            yield part
            part, size = [], 0
    if part:
        yield part


def sentences_of(nlp: Language, paragraphs: Iterable[str]) -> list[tuple[str, str]]:
    """The words and the tags of each distinct sentence, with spaces between."""
    found = {
        " ".join(token.text for token in sentence): " ".join(token.tag_ for token in sentence)
        for doc in nlp.pipe(paragraphs, batch_size=32)
        for sentence in doc.sents
        if len(sentence) <= MAX_WORDS
    }
    return list(found.items())


def main(text: Path, output: Path, tagger: str) -> None:
    """TEXT has files with one paragraph a line. A run that was stopped goes on where it was."""
    try:
        nlp = load_tagger(tagger)
        for file in list_files([text]):
            name = "-".join(file.relative_to(text).parts).removesuffix(".gz").removesuffix(".txt")
            for number, paragraphs in enumerate(_parts(read_lines(file))):
                if not (shard := output / f"{name}-{number:04}{SUFFIX}").exists():
                    write_shard(shard, sentences_of(nlp, paragraphs))
                    print(shard.stem, flush=True)
    except GramindError as error:
        raise SystemExit(f"Error: {error}") from None


if __name__ == "__main__":
    typer.run(main)
