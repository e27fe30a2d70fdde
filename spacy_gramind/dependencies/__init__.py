"""Trees in Penn's labels from Universal Dependencies. The rules know no Doc, and no language."""
