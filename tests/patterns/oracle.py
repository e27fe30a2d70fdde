"""A slow, obvious matcher. A node is its path from the top, and a relation a test on two paths."""

from spacy_gramind.patterns import conditions


class Oracle:
    def __init__(self, tree):
        self.labels = {}
        pending = [((), tree.to_nltk())]
        while pending:
            path, node = pending.pop()
            self.labels[path] = node if isinstance(node, str) else node.label()
            if not isinstance(node, str):
                pending += [((*path, place), child) for place, child in enumerate(node)]
        self.paths = sorted(self.labels)
        self.leaves = [path for path in self.paths if (*path, 0) not in self.labels]

    def words(self, a):
        return [n for n, leaf in enumerate(self.leaves) if leaf[: len(a)] == a]

    def width(self, a):
        return sum(path[:-1] == a for path in self.paths if path)

    def related(self, name, a, b, number=0, passes=None):
        if name[0] in ">," and name not in (",", ",,", ",+"):
            return self.related(name.replace(">", "<"), b, a, number, passes)
        if name[0] == ",":
            return self.related(name.replace(",", "."), b, a, number, passes)
        is_below = len(b) > len(a) and b[: len(a)] == a
        is_child = is_below and len(b) == len(a) + 1
        steps = [(b[:n], b[n]) for n in range(len(a), len(b))]
        if number:
            return is_child and b[-1] == (number - 1 if number > 0 else self.width(a) + number)
        if name in ("<", "<<", "<,", "<<,", "<-", "<<-", "<:", "<<:"):
            wanted = {
                "": lambda above, place: True,
                ",": lambda above, place: place == 0,
                "-": lambda above, place: place == self.width(above) - 1,
                ":": lambda above, place: self.width(above) == 1,
            }[name.lstrip("<")]
            return (is_below if "<<" in name else is_child) and all(wanted(*s) for s in steps)
        if name[0] == "$":
            gap = b[-1] - a[-1] if a and b and a[:-1] == b[:-1] else 0
            return {"$": gap, "$+": gap == 1, "$-": gap == -1, "$++": gap > 0, "$--": gap < 0}[name]
        gap = self.words(b)[0] - self.words(a)[-1]
        if name == ".+":
            between = (c for c in self.paths if self.related(".", a, c) and passes(c))
            return gap == 1 or any(self.related(".+", c, b, 0, passes) for c in between)
        if name == "<+":
            return is_below and all(passes(above) for above, _ in steps[1:])
        return {
            ".": gap == 1,
            "..": gap > 0,
            "==": a == b,
            "<=": a == b or is_child,
            "<<<": is_below and b in self.leaves,
            ":": True,
        }[name]

    def ways(self, condition, a, bound):
        """Each set of names with which a condition holds at a node."""
        match condition:
            case conditions.Labelled(choices):
                return [bound] if self.labels[a] in [choice.text for choice in choices] else []
            case conditions.Named(name):
                return [bound | {name: a}]
            case conditions.Reference(name, by_label):
                own = self.labels.get if by_label else lambda path: path
                return [bound] if name in bound and own(bound[name]) == own(a) else []
            case conditions.AllOf(members):
                ways = [bound]
                for member in members:
                    ways = [new for way in ways for new in self.ways(member, a, way)]
                return ways
            case conditions.AnyOf(members):
                return [way for member in members for way in self.ways(member, a, bound)]
            case conditions.NoneOf((member,)):
                return [] if self.ways(member, a, bound) else [bound]
            case conditions.Optionally(inner):
                return self.ways(inner, a, bound) or [bound]
            case conditions.Related(name, other, number, through):
                return [
                    way
                    for b in self.paths
                    if self.related(name, a, b, number, lambda c: self.ways(through, c, bound))
                    for way in self.ways(other, b, bound)
                ]

    def search(self, condition):
        """The label and the words of each matching node, in preorder."""
        found = [path for path in self.paths if self.ways(condition, path, {})]
        return [(self.labels[p[:-1] if p in self.leaves else p], self.words(p)) for p in found]
