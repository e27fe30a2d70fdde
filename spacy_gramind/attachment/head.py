"""A trained network for arcs with the names of its relations, and the arcs that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from thinc.api import Model

from ..arrays import Floats, Ints
from ..checks import require
from .network import ArcNetwork, Sizes, shapes_of

#: spaCy's relations for a sentence's root, and for a word that has no better one.
ROOT, VAGUE = "ROOT", "dep"


class Arcs(NamedTuple):
    """One entry for each word."""

    #: The head's position less the word's own, so 0 for a root.
    distances: Ints
    #: Numbers in `names`, which starts with ROOT and VAGUE.
    relations: Ints
    names: Sequence[str]

    @classmethod
    def none(cls) -> "Arcs":
        """The arcs of no words."""
        return cls(np.zeros(0, int), np.zeros(0, int), (ROOT, VAGUE))

    @classmethod
    def joined(cls, parts: Sequence["Arcs"], offsets: Ints) -> "Arcs":
        """Join batches. Of a sentence that was cut in pieces, the first piece has the root."""
        if len(parts) == 1 and len(parts[0].distances) - np.count_nonzero(parts[0].distances) < len(
            offsets
        ):
            return parts[0]
        distances, relations = (np.concatenate([part[i] for part in parts]) for i in (0, 1))
        roots = (distances == 0).nonzero()[0]
        firsts = roots[roots.searchsorted(offsets[offsets.searchsorted(roots, "right") - 1])]
        distances[roots], relations[roots] = firsts - roots, firsts != roots
        return cls(distances, relations, parts[0].names)


@dataclass(frozen=True, eq=False)
class ArcHead:
    network: Model
    #: The network's outputs. A root's relation is not among them.
    relations: tuple[str, ...]

    @classmethod
    def new(cls, state_width: int, relations: Sequence[str]) -> "ArcHead":
        network = ArcNetwork(Sizes(state_width, len(relations)))
        return cls(network.initialize(), tuple(relations))

    def attach(self, states: Floats, offsets: Ints, starts: Ints, ends: Ints) -> Arcs:
        """Find the arcs of some sentences, so that each of their phrases has one head."""
        require(states.shape[1] == self.network.attrs["sizes"][0], "arcs")
        distances, numbers = self.network.predict((states, offsets, starts, ends))
        return Arcs(distances, (numbers + 2) * (distances != 0), (ROOT, VAGUE, *self.relations))

    def to_dict(self) -> dict[str, Any]:
        sizes = self.network.attrs["sizes"]
        return {"sizes": sizes, "relations": self.relations, "network": self.network.to_bytes()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "ArcHead":
        network, relations = ArcNetwork(Sizes(*stored["sizes"])), tuple(stored["relations"])
        network.from_bytes(stored["network"])
        shapes = shapes_of(network)
        require(all(network.get_param(name).shape == shapes[name] for name in shapes), "arcs")
        require(shapes["relations"][1] == len(relations), "relations")
        return cls(network, relations)
