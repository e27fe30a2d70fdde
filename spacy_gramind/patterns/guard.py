"""Stop a regular expression that would run without end.

Python cannot interrupt one in every thread and on every platform. So a search that could take
long is first tried in a helper process, which ends itself when its time is up.
"""

import atexit
import json
import os
import re
import subprocess
import sys
import threading
import time
from functools import lru_cache

from ..errors import GramindError

#: The seconds that one search may take, and that all the slow searches of an expression may.
SECONDS = 3
_SLOW_SECONDS, _SAFE_STEPS = 0.05, 10**7
_HELPER = """
import faulthandler, json, re, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
for line in sys.stdin:
    pattern, flags, text, seconds = json.loads(line)
    faulthandler.dump_traceback_later(seconds, exit=True)
    print(int(bool(re.search(pattern, text, flags))), flush=True)
    faulthandler.cancel_dump_traceback_later()
"""
_helpers: dict[int, subprocess.Popen] = {}
_turn = threading.Lock()


@lru_cache(maxsize=1024)
def _safe_length(pattern: str) -> float:
    """On a text no longer than this, backtracking ends soon. A repeated group has no such bound."""
    if re.search(r"\)[*+{]|\(\?[a-z]*x|\(\?#", pattern):
        return 0
    branches = (1 + pattern.count("|")) ** pattern.count("(") * 2 ** pattern.count("?")
    return (_SAFE_STEPS // branches) ** (1 / (1 + sum(map(pattern.count, "*+{"))))


def _ask_helper(expression: re.Pattern[str], text: str) -> bool | None:
    """Whether there is a match. None if the time ran out."""
    with _turn:
        helper = _helpers.pop(os.getpid(), None) or subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _HELPER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        request = json.dumps([expression.pattern, expression.flags, text, SECONDS])
        print(request, file=helper.stdin, flush=True)
        if answer := helper.stdout and helper.stdout.readline():
            _helpers[os.getpid()] = helper
            return answer[0] == "1"
        helper.communicate()
        return None


@atexit.register
def _stop_helper() -> None:
    if helper := _helpers.pop(os.getpid(), None):
        helper.kill()  # a forked process may still hold its input open
        helper.communicate()


class Guard:
    def __init__(self) -> None:
        self._spent = 0.0

    def search(self, expression: re.Pattern[str], text: str) -> re.Match[str] | None:
        if len(text) <= _safe_length(expression.pattern):
            return expression.search(text)
        is_running, start = os.getpid() in _helpers, time.monotonic()
        is_found = _ask_helper(expression, text)
        if (taken := time.monotonic() - start) > _SLOW_SECONDS and is_running:
            self._spent += taken
        if is_found is None or self._spent > SECONDS:
            self._spent = 0
            raise GramindError(
                f"The regular expression /{expression.pattern[:80]}/ takes too long on "
                f"{text[:40]!r}. A repetition within a repetition, as in (a+)*, is the usual cause."
            )
        return expression.search(text) if is_found else None
