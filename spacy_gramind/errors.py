"""The errors and warnings that the package raises on purpose."""

from importlib import import_module
from types import ModuleType


class GramindError(ValueError):
    """A problem that the user can mend. The message says how."""


class InputError(GramindError):
    """A file that cannot be read as what it should be."""

    def __init__(self, cause: str, source: str = "", line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause, self.source, self.line = cause, source, line

    def __str__(self) -> str:
        place = self.source if self.line is None else f"{self.source}, line {self.line}"
        return f"{place}: {self.cause}" if place else self.cause


class ForeignFile(InputError):
    """A file of a kind that is not wanted here. In a folder, it is passed over."""


class BinaryFile(ForeignFile):
    """A file that is no text at all."""


class NothingRead(GramindError):
    def __str__(self) -> str:
        return "Nothing was read, since every file was passed over"


class ModelError(GramindError):
    """A model that is missing, damaged, too new or wrong for the pipeline."""


class Diverged(GramindError):
    def __str__(self) -> str:
        return (
            "Training diverged, so that the weights are no longer numbers. Lower the learning "
            "rate in the config, and train again."
        )


class Stopped(GramindError):
    def __str__(self) -> str:
        return "The work was stopped, as its caller asked"


class NonConstituentException(GramindError):
    """A span that is no node of the tree. The name is benepar's."""


class GramindWarning(UserWarning):
    """Work went on, but on a guess that the user should know of."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say in one line how to install it."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise GramindError(f"This needs {package}: pip install 'spacy-gramind[{extra}]'") from None
