"""Train a language's pipeline as `gramind train` does, and finish it for packaging."""

import re
import time
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import typer
from spacy.language import Language

from spacy_gramind import Tree, read_treebank
from spacy_gramind.segmenting.spacing import ENCLITICS
from spacy_gramind.training.configs import CONFIGS
from spacy_gramind.training.pipelines import Plan, summary, train_pipeline
from spacy_gramind.training.saving import check_output_folder, save
from spacy_gramind.training.stages import Data

from .corpora import corpus_of

#: What spaCy's tokenizer for a language needs.
_REQUIREMENTS = {"ja": ["sudachipy", "sudachidict_core"]}


def split_enclitics(nlp: Language, enclitics: Sequence[str], trees: Sequence[Tree]) -> None:
    """Split the commonest off any word, and the others where the treebank has seen that."""
    others = nlp.tokenizer.suffix_search.__self__.pattern
    nlp.tokenizer.suffix_search = re.compile(f"{others}|(?<=[A-Za-z]{{2}}){enclitics[0]}$").search
    whole = Counter(word for tree in trees for word in tree.words if word.endswith(enclitics))
    pairs = Counter(p for tree in trees for p in pairwise(tree.words) if p[1] in enclitics)
    rules = {word: [{"ORTH": word}] for word in whole}
    for (host, enclitic), count in pairs.items():
        if count > whole[host + enclitic]:
            rules[host + enclitic] = [{"ORTH": host}, {"ORTH": enclitic}]
    nlp.tokenizer.rules = nlp.tokenizer.rules | rules


def main(trees: Path, lang: str, output: Path, epochs: int = 0) -> None:
    """TREES is a folder with train.ptb and dev.ptb. With 0 epochs, their size decides."""
    corpus, start = corpus_of(lang), time.process_time()
    check_output_folder(output)
    train, dev = (read_treebank(trees / f"{split}.ptb") for split in ("train", "dev"))
    print(summary(train))
    nlp = train_pipeline(
        Data(train, dev), Plan(CONFIGS / "lexical.cfg", lang, epochs=epochs or None)
    )
    if lang in ENCLITICS:
        split_enclitics(nlp, ENCLITICS[lang], train)
    nlp.meta.update(
        description=f"A tagger and constituency parser, trained on the {corpus.name} treebank",
        license=corpus.licence,
        sources=[{"name": corpus.name, "url": corpus.url, "license": corpus.licence}],
        requirements=_REQUIREMENTS.get(lang, []),
        training_minutes=(time.process_time() - start) / 60,
    )
    save(nlp, output)


if __name__ == "__main__":
    typer.run(main)
