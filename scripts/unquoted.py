"""Run a module with the quotes taken off its arguments: `python -m scripts.unquoted MODULE ...`.

project.yml quotes paths, which may have spaces. On Windows, `spacy project run` splits a
command at the right places but leaves the quotes in.
"""

import runpy
import sys


def unquoted(argument: str) -> str:
    return argument[1:-1] if len(argument) > 1 and argument[0] == argument[-1] == '"' else argument


if __name__ == "__main__":
    sys.argv = [unquoted(argument) for argument in sys.argv[1:]]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
