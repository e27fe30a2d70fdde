"""Train a language's teacher and its small model, each with `gramind train`."""

from pathlib import Path

import srsly
import typer

from spacy_gramind.cli.train import train

from .corpora import corpus_of

_CONFIGS = Path(__file__).parent
#: XLM-R's upper layers predict words, and its middle ones know most of syntax.
_KEPT_LAYERS, _TUNED_LAYERS = 8, 4
#: The parser first learns over the frozen encoder, which is far cheaper, and then both do.
_FROZEN_EPOCHS, _TUNED_EPOCHS, _STUDENT_EPOCHS = 15, 3, 15
app = typer.Typer()


def _text_of(texts: Path | None, lang: str) -> Path | None:
    return texts / lang if texts and (texts / lang).is_dir() else None


@app.command()
def teacher(
    trees: Path, lang: str, output: Path, texts: Path, encoder: str = "FacebookAI/xlm-roberta-base"
) -> None:
    """TREES is a folder with train.ptb and dev.ptb. Without TEXTS/LANG, no teacher is needed."""
    if not _text_of(texts, lang):
        print(f"There is no text in {texts / lang}, so no teacher is trained")
        return
    frozen, treebank, dev = (
        output.with_name(f"{output.name}-frozen"),
        trees / "train.ptb",
        trees / "dev.ptb",
    )
    if not frozen.exists():
        train(
            frozen,
            [treebank],
            dev=dev,
            lang=lang,
            transformer=encoder,
            kept_layers=_KEPT_LAYERS,
            tuned_layers=0,
            epochs=_FROZEN_EPOCHS,
            config=[_CONFIGS / "teacher.cfg"],
        )
    train(
        output,
        [treebank],
        dev=dev,
        start=str(frozen),
        tuned_layers=_TUNED_LAYERS,
        epochs=_TUNED_EPOCHS,
        config=[_CONFIGS / "tuning.cfg"],
    )


@app.command()
def student(
    trees: Path,
    lang: str,
    output: Path,
    epochs: int = 0,
    teacher: str | None = None,
    texts: Path | None = None,
    jobs: int = 1,
) -> None:
    """The small model. Without TEXTS/LANG, it learns from the treebank alone."""
    corpus, text = corpus_of(lang), _text_of(texts, lang)
    treebanks, dev = [trees / "train.ptb"], trees / "dev.ptb"
    if text:
        train(
            output,
            treebanks,
            dev=dev,
            teacher=teacher,
            text=[text],
            held_out=[trees / "test.ptb"],
            jobs=jobs,
            epochs=epochs or _STUDENT_EPOCHS,
            config=[_CONFIGS / "student.cfg", _CONFIGS / "tagger.cfg"],
            work=output.with_name(f"{output.name}-work"),
        )
    else:
        train(output, treebanks, dev=dev, lang=lang, epochs=epochs or None)
    meta = {
        "description": f"A tagger and constituency parser, trained on the {corpus.name} treebank",
        "license": corpus.licence,
        "sources": [{"name": corpus.name, "url": corpus.url, "license": corpus.licence}],
    }
    srsly.write_json(output / "meta.json", srsly.read_json(output / "meta.json") | meta)  # type: ignore[operator]


if __name__ == "__main__":
    app()
