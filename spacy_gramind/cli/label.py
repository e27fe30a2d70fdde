from ..results import TREES
from .common import Encoding, Force, FormatOption, ModelArgument, Output, Treebanks
from .targets import Target, format_for


def label(
    model: ModelArgument,
    treebanks: Treebanks,
    output: Output = None,
    force: Force = False,
    encoding: Encoding = None,
    treebank_format: FormatOption = None,
) -> None:
    """Write a treebank back with the model's categories on its brackets."""
    from ..annotation.inputs import read_trees
    from ..pipeline.inspection import chart_parser
    from ..pipeline.loading import load_model, parser_of
    from ..pipeline.running import require_tagger, retagged
    from ..workbench.labelling import label_trees

    target = Target(output, TREES, force, format_for(output, (), "ptb"), treebanks)
    nlp, trees = load_model(model), read_trees(treebanks, encoding, treebank_format)
    if not all(all(tree.tags) for tree in trees):
        require_tagger(nlp, "give a treebank with tags")
        trees = retagged(nlp, trees)
    target.write_lines(label_trees(chart_parser(parser_of(nlp).parser).grammar, trees))
