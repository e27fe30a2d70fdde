"""A grammar as a text file that a user can edit."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ..grammar.grammar import Grammar, Rule
from .description import reading_note, summary

_HELP = """Edit this file, and make a new model from it:
    gramind refine MODEL --grammar THIS_FILE --output NEW_MODEL

A rule is a count, a category, an arrow and two children or more. A category stands in square
brackets, and a tag without them. The count says how common the rule is, and may be left out.

To add a rule, write it on a new line. To delete a rule, remove its line. The parser may still
guess a deleted rule where a sentence has no other tree. To rule that out, write `forbid` before
the rule: then no category may guess those children.

These three lines change categories, wherever they stand in the file:
    rename [OLD] to NEW
    merge [A] [B] into [C]
    add [NEW] like [OLD]
An added category needs rules of its own. With `like`, it may stand wherever OLD does.

Where several categories share one of your names, each is written as [NAME=OWN_NAME]. In a rule,
[NAME] alone stands for the commonest of them before the arrow, and for each of them after it."""


def _written(own_name: str, alias: str, uses: int) -> str:
    return f"[{alias}]" if uses == 1 or alias == own_name else f"[{alias}={own_name}]"


def export_lines(grammar: Grammar, classes: Sequence[str] = ()) -> Iterator[str]:
    """`classes` is the listing of the model's word classes, if it has any."""
    remarks = [summary(grammar), "", *_HELP.splitlines(), "", *reading_note(grammar).splitlines()]
    remarks += ["", "The tags are classes of words:", *classes] if classes else []
    yield from (f"# {remark}".rstrip() for remark in remarks)
    yield ""
    yield from (f"rename [{name}] to {alias}" for name, alias in grammar.aliases.items())
    # A name that is also some category's own would be read as that category's.
    uses = Counter([*grammar.names, *grammar.categories])
    pairs = zip(grammar.categories, grammar.names, strict=True)
    names = [*grammar.tags, *(_written(name, alias, uses[alias]) for name, alias in pairs)]

    def text(rule: Rule) -> str:
        children = " ".join(names[child] for child in rule.children)
        return f"{names[len(grammar.tags) + rule.category]} -> {children}"

    yield from (f"forbid {text(rule)}" for rule in grammar.forbidden)
    for rule in sorted(grammar.rules, key=lambda rule: -rule.frequency):
        yield f"{rule.frequency:9,}  {text(rule)}"
