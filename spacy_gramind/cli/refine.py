import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import GramindError
from .common import AUTO, READING, AnyInputOption, ModelArgument, Reading, Tagger, note, progress
from .targets import print_lines

if TYPE_CHECKING:
    from ..grammar.grammar import Grammar
    from ..workbench.refining import Candidate


def refine(
    model: ModelArgument,
    files: Annotated[
        list[Path] | None, typer.Argument(help="Trees or text; - is standard input")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="The folder of the new model; without it, the rules are only listed",
        ),
    ] = None,
    accept_top: Annotated[
        int | None, typer.Option(min=0, help="Accept this many of the best rules")
    ] = None,
    min_score: Annotated[
        float | None, typer.Option(help="Accept the rules with at least this score")
    ] = None,
    accept: Annotated[
        Path | None, typer.Option(help="Accept the rules in an edited listing")
    ] = None,
    grammar: Annotated[
        Path | None, typer.Option(help="Take this grammar, from `gramind grammar --export`")
    ] = None,
    tagger: Tagger = None,
    input: AnyInputOption = AUTO,
    reading: Reading = READING,
) -> None:
    """Take an edited grammar, or rank the rules that a corpus needs and add those you accept."""
    from ..pipeline.loading import load_model, load_parser, parser_of
    from ..runs.sources import docs_from
    from ..training.saving import check_output_folder, save
    from ..workbench import refining

    by_rank = accept_top is not None or min_score is not None
    if accept and by_rank:
        raise GramindError("--accept excludes --accept-top and --min-score")
    if grammar and (accept or by_rank):
        raise GramindError("--grammar excludes --accept, --accept-top and --min-score")
    if not files and not grammar:
        raise GramindError("Give trees or text to find rules in, or an edited --grammar")
    if output is None and (accept or by_rank):
        raise GramindError("Accepting rules needs --output, a folder for the new model")
    if output:
        check_output_folder(output)
    nlp = load_model(model)
    docs = progress(docs_from(files, reading.job(input, model, tagger)) if files else (), "texts")
    if grammar:
        return _take_grammar(nlp, grammar, docs if files else None, output)
    survey = refining.Survey(parser_of(nlp))
    rules_before = survey.parser.grammar
    rules = refining.read_rules(accept, rules_before) if accept else []
    for doc, gold in docs:
        survey.add(doc, gold)
    if not survey.sentences:
        raise GramindError("The input holds no sentences")
    ranked = survey.ranked()
    if output is None or by_rank:
        ranked = [c for c in ranked if c.score >= (min_score or 0)][:accept_top]
        print_lines(refining.candidate_lines(rules_before, ranked))
    if output is None:
        return
    if not accept:
        rules = [
            candidate.rule for candidate in (ranked if by_rank else _ask(rules_before, ranked))
        ]
    load_parser(nlp, refined := survey.parser.rebuilt(rules_before.extended(rules)))
    save(nlp, output)
    before, after, total = (survey.parsed, survey.coverage(refined), len(survey.sentences))
    note(
        f"Added {len(refined.grammar.rules) - len(rules_before.rules)} rules, and saved to {output}"
    )
    print_lines(
        [f"# Coverage of {total} sentences: {before / total:.1%} before, {after / total:.1%} after"]
    )


def _take_grammar(nlp: Any, path: Path, docs: Any, output: Path | None) -> None:
    from ..pipeline.inspection import chart_parser
    from ..pipeline.loading import load_parser, parser_of
    from ..training.saving import save
    from ..workbench.comparing import comparison
    from ..workbench.description import summary
    from ..workbench.editing import edited

    component = parser_of(nlp)
    new = edited(old := chart_parser(component.parser), path)
    note(f"Before: {summary(old.grammar)}\nAfter:  {summary(new.grammar)}")
    print_lines(() if docs is None else comparison(component, new, docs))
    if output:
        load_parser(nlp, new)
        save(nlp, output)
    note(f"Saved to {output}" if output else "Nothing is saved without --output")


def _ask(grammar: "Grammar", ranked: "list[Candidate]") -> "list[Candidate]":
    accepted = []
    for rank, candidate in enumerate(ranked, 1):
        note(f"\n{rank}/{len(ranked)}  {candidate.text(grammar)}")
        note(f"  score {candidate.score:.2f}, in {candidate.sentences} sentences")
        note("\n".join(f"  {example}" for example in candidate.examples))
        answer = ""
        while answer not in ("y", "n", "q"):
            print("Accept? [y]es, [n]o, [q]uit and save: ", end="", file=sys.stderr, flush=True)
            line = sys.stdin.readline()
            if not line and rank == 1:
                raise GramindError(
                    "No answer at the prompt; use --accept-top, --min-score or --accept"
                )
            answer = line.strip().lower()[:1] if line else "q"
        if answer == "q":
            break
        if answer == "y":
            accepted.append(candidate)
    return accepted
