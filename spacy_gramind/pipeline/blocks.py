"""Settings from the blocks of a spaCy config."""

from dataclasses import fields, replace
from typing import Any, TypeVar

from ..errors import GramindError

Settings = TypeVar("Settings")


def configured(defaults: Settings, block: dict[str, Any] | None) -> Settings:
    """Settings with the values of a config block."""
    settings: Any = defaults
    known = {field.name for field in fields(settings)}
    for name in block or ():
        if name not in known:
            raise GramindError(f"Unknown setting {name!r}; the choices are {sorted(known)}")
    return replace(settings, **(block or {}))
