"""Arguments as Windows' shells hand them over, and the names that its files cannot have."""

import glob
import re
from pathlib import Path, PurePath, PureWindowsPath
from typing import Any

from ..errors import GramindError
from ..folders import by_name, is_leftover

#: With a colon in its name, a result would be hidden inside another file.
_FORBIDDEN = re.compile(r"[<>:|?*]")
#: Before Windows 11, such a name means the device, whatever its ending.
_DEVICE = re.compile(r"(con|prn|aux|nul|com[1-9]|lpt[1-9])(?:\..*)?", re.I)


def with_wildcards_expanded(arguments: dict[str, Any]) -> dict[str, Any]:
    """Windows' shells leave `*.txt` to the program. Typer would also expand a search's pattern."""

    def matches(item: Any) -> list[Any]:
        if not isinstance(item, Path) or not {"*", "?"} & {*str(item)}:
            return [item]
        found = by_name(map(Path, glob.glob(str(item).replace("[", "[[]"))))  # noqa: PTH207
        # The lock of a document that is open in Word matches `*.docx` too.
        return [path for path in found if not is_leftover(path.name)] or found or [item]

    expanded = {
        name: [path for item in value for path in matches(item)]
        if isinstance(value, list)
        else value
        for name, value in arguments.items()
    }
    if arguments.get("patterns") and (first := arguments.get("pattern")):  # it is then a file
        expanded |= {"pattern": None, "files": [*matches(Path(first)), *(expanded["files"] or ())]}
    return expanded


def check_quotes(path: PurePath) -> None:
    """Refuse a path such as `"my essays\\"`, which has swallowed the rest of the command."""
    folder, quote, _ = str(path).partition('"')
    if quote:
        raise GramindError(
            f'Windows does not end a name at \\". Leave out the last backslash, as in "{folder}"'
        )


def check_output_name(output: PurePath) -> None:
    """Refuse a name that no file on Windows can have. NUL and CON are the devices themselves."""
    path = PureWindowsPath(output)
    if str(path).lower() in ("nul", "con"):
        return
    for name in path.relative_to(path.anchor).parts:
        if found := _FORBIDDEN.search(name):
            raise GramindError(f"Cannot write to {path}: Windows allows no {found[0]} in a name")
        if found := _DEVICE.fullmatch(name):
            raise GramindError(f"Cannot write to {path}: on Windows, {found[1]} names a device")
