"""What the page can ask for and do. Each change is on the disk before its method returns."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import GramindError
from ..evaluation.parseval import precision_recall_f
from ..outputs import atomic_file
from ..training.saving import check_output_folder
from ..trees.edits import inner_extents, letters_of, relabelled
from ..trees.tree import Tree
from .drafts import checked_label, draft_of, tail_of, tree_of_draft
from .learner import Setup
from .text import Text
from .treebank_file import Entry, TreebankFile
from .worker import Worker

#: The model learns again after so many changes, or after this share of the trees if that is more.
_FEWEST_CHANGES, _CHANGED_SHARE = 3, 0.08
_REFILL_AFTER = 15
_STALE = (
    "This sentence has changed since the page showed it, in another tab or in the file itself. "
    "Nothing was overwritten. Reload the page to go on."
)


class Conflict(GramindError):
    """The page has acted on a sentence that is no longer as it saw it."""


class Session:
    """A *place* is a number among the file's entries. The one after them all is the text's next."""

    def __init__(self, setup: Setup, file: TreebankFile, text: Text, known: Sequence[Tree]) -> None:
        """`known` has the sentences to learn word classes from. It starts with those of `text`."""
        self._setup, self._file, self._text = setup, file, text
        self._notice, self._changes, self._filled_from = "", 0, 0
        #: For each naming of a category, the entries that it made, each with the one before.
        self._namings: list[dict[Entry, Entry]] = []
        #: The scores of the proposals, and how far the correcting of a treebank has come.
        self._progress: dict[str, Any] = {"scores": [], "place": 0}
        with suppress(OSError, ValueError):
            self._progress |= json.loads((setup.work / "progress.json").read_bytes())
        self._open = text.first_open(entry.letters for entry in file.entries)
        self.worker = Worker(setup, known)
        self._ask(trains=True)

    def _ask(self, trains: bool = False, saves_to: Path | None = None) -> None:
        first = self._text.sentence_at(self._open)[0]
        self._filled_from, self._changes = first, 0 if trains else self._changes
        self.worker.wish(first if self._text.sentences else 2**31, trains, saves_to)

    def _refresh(self) -> None:
        if self._file.refresh():
            self._notice = (
                f"{self._file.path.name} was changed from outside, and has been read again."
            )
            self._open = self._text.first_open(entry.letters for entry in self._file.entries)
            self._ask(trains=True)

    def status(self) -> dict[str, Any]:
        news, tasks, entries = self.worker.news, self.worker.tasks, self._file.entries
        notice, self._notice = self._notice, ""
        return {
            "file": self._file.path.name,
            "places": len(entries),
            "trees": sum(not entry.is_skipped for entry in entries),
            "start": len(entries) if self._text.sentences else self._progress["place"],
            "left": len(self._text.sentences) - self._text.sentence_at(self._open)[0],
            "isBusy": bool(tasks),
            "isTraining": any(task.trains for task in tasks),
            "isSaving": any(task.saves_to for task in tasks),
            "trainedOn": news.trained_on,
            "saved": news.saved,
            "error": news.error,
            "notice": notice,
            "canUndoNaming": bool(self._namings),
            "scores": self._progress["scores"],
            "categories": [found._asdict() | {"members": None} for found in news.categories],
        }

    def sentence(self, place: int, taken: int = 0) -> dict[str, Any]:
        """`taken` is how many letters of the open text the page holds already."""
        self._refresh()
        if (place := max(place, 0)) < len(entries := self._file.entries):
            entry = entries[place]
            about = {"stamps": [entry.stamp], "note": entry.note, "isSkipped": entry.is_skipped}
            return draft_of(entry.tree) | about | {"place": place, "open": self._open}
        about = {"place": len(entries), "open": self._open, "stamps": [], "note": ""}
        if (at := self._open + max(taken, 0)) >= len(self._text.letters):
            return about | {"words": [], "tags": [], "brackets": []}
        number, before = self._text.sentence_at(at)
        proposal = self.worker.news.proposals.get(number)
        draft = tail_of(proposal or draft_of(self._text.sentences[number]), before)
        return draft | about | {"isWaiting": proposal is None}

    def accept(self, sent: dict[str, Any]) -> int:
        """Store a sentence, or the sentences that it was cut into, and return the next place.

        They take the place of the entries that have the `stamps`, and of any further letters of
        the text. `isSkipped` stores the words of a new sentence without a tree.
        """
        self._refresh()
        entries, place, stamps = self._file.entries, max(int(sent["place"]), 0), sent["stamps"]
        earlier = entries[place : place + len(stamps)]
        labels = [b.label for entry in earlier for b in entry.tree.with_function_labels().brackets]
        trees = [tree_of_draft(draft, labels) for draft in sent["trees"]]
        had, letters = (
            "".join(e.letters for e in earlier),
            "".join(letters_of(t.words) for t in trees),
        )
        if [entry.stamp for entry in earlier] != stamps or not trees:
            raise Conflict(_STALE)
        if added := letters[len(had) :]:
            is_next = (sent["open"], place + len(stamps)) == (self._open, len(entries))
            if not (is_next and self._text.letters.startswith(added, self._open)):
                raise Conflict(_STALE)
        if not letters.startswith(had):
            raise GramindError("The words can be cut anew, but their letters must stay")
        new = [self._file.entry(trees[0], str(sent["note"]), bool(sent.get("isSkipped")), earlier)]
        new += [
            self._file.entry(tree, "", earlier[-1].is_skipped if earlier else False)
            for tree in trees[1:]
        ]
        if new != earlier:
            self._file.write([*entries[:place], *new, *entries[place + len(stamps) :]])
        if added and not earlier:
            self._open = self._text.open_from(self._open + len(added))
        elif added or len(new) != len(earlier):
            self._open = self._text.first_open(entry.letters for entry in self._file.entries)
        self._record(place + 1, None if earlier or new[0].is_skipped else sent, trees[0])
        self._changes += new != earlier and not new[0].is_skipped
        if self._changes >= max(_FEWEST_CHANGES, _CHANGED_SHARE * min(len(entries), 250)):
            self._ask(trains=True)
        elif self._text.sentence_at(self._open)[0] >= self._filled_from + _REFILL_AFTER:
            self._ask()
        return place + 1

    def _record(self, place: int, sent: dict[str, Any] | None, tree: Tree) -> None:
        """Keep the unlabelled F1 of the brackets that were proposed, if any were."""
        if sent and (shown := sent.get("proposed")) is not None:
            proposed, accepted = (
                inner_extents(brackets, len(tree.words)) for brackets in (shown, tree.brackets)
            )
            if proposed or accepted:
                score = precision_recall_f(len(proposed & accepted), len(proposed), len(accepted))
                self._progress["scores"].append(round(score[2]))
        self._progress["place"] = place
        with (
            suppress(OSError, GramindError),
            atomic_file(self._setup.work / "progress.json") as stream,
        ):
            stream.write(json.dumps(self._progress).encode())

    def name(self, key: str, label: object) -> int:
        """Label a category's brackets, but none that has a label of its own. Return how many."""
        self._refresh()
        news, label = self.worker.news, checked_label(label)
        if not (category := next((found for found in news.categories if found.key == key), None)):
            raise Conflict("The grammar has been trained again meanwhile. Name the category anew.")
        extents: dict[str, set[tuple[int, int]]] = {}
        for number, start, end in category.members:
            extents.setdefault(news.trees[number], set()).add((start, end))
        entries, changed, count = list(self._file.entries), dict[Entry, Entry](), 0
        for place, entry in enumerate(entries):
            if not entry.is_skipped and (own := extents.get(" ".join(entry.tree.words))):
                tree = relabelled(entry.tree, own, {"", category.label}, label)
                if differing := sum(map(tuple.__ne__, tree.brackets, entry.tree.brackets)):
                    entries[place] = self._file.entry(tree, entry.note, False, [entry])
                    changed[entries[place]], count = entry, count + differing
        if changed:
            self._file.write(entries)
            self._namings.append(changed)
            shown = [
                found._replace(label=label) if found is category else found
                for found in news.categories
            ]
            self.worker.news = replace(news, categories=shown)
            self._ask(trains=True)
        return count

    def undo_naming(self) -> None:
        """A tree that has been changed since stays as it is."""
        self._refresh()
        if self._namings:
            self._file.write([self._namings[-1].get(entry, entry) for entry in self._file.entries])
            self._namings.pop()
            self._ask(trains=True)

    def save_pipeline(self) -> None:
        if all(entry.is_skipped for entry in self._file.entries):
            raise GramindError("A pipeline needs some trees to learn from")
        path = self._file.path
        check_output_folder(folder := path.with_name(f"{path.stem}-model"))
        self._ask(saves_to=folder)
