"""The conjuncts of lists, whether their trees are flat or nested."""

from functools import partial
from typing import NamedTuple

from .forest import Extent, Forest
from .tables import Roles

_SEPARATORS = frozenset(",;、，；")
#: These open a list, or end it, and so join nothing.
_OPENERS, _ENDERS = frozenset(["both", "either"]), frozenset(["etc", "etc."])


class Listed(NamedTuple):
    extent: Extent
    conjuncts: list[Extent]
    #: The last one, or None where only commas join the conjuncts.
    conjunction: Extent | None


def coordinations_of(forest: Forest, roles: Roles) -> list[Listed]:
    """In the order of their starts, and the outer first."""
    joints, wrappers = roles["conjunction"], roles["conjunct"].labels
    words = zip(forest.words, forest.tags, strict=True)
    places = [
        n
        for n, (word, tag) in enumerate(words)
        if tag in joints.plain or word in _SEPARATORS or word == "/"
    ]
    labels, nodes = joints.plain | wrappers, {forest.above(place) for place in places}
    nodes |= {forest.parents[node] for node, label in enumerate(forest.labels) if label in labels}
    found, absorbed = [], set[int]()
    for node in sorted(node for node in nodes if node >= 0 and forest.labels[node] not in labels):
        if node not in absorbed and (listed := _listed(forest, roles, node, absorbed)):
            found.append(listed)
    return sorted(found, key=lambda listed: (listed.extent[0], -listed.extent[1]))


def _items(forest: Forest, roles: Roles, node: int, absorbed: set[int]) -> list[tuple[int, int]]:
    """The node's children with their parents. A conjunct's own node gives way to its children."""
    items, wrappers = list[tuple[int, int]](), roles["conjunct"].labels
    pending = [(child, node) for child in forest.children(node)][::-1]
    while pending:
        child, parent = pending.pop()
        is_open = child >= 0 and forest.labels[child] in wrappers
        is_last = child >= 0 and parent == node and not pending
        if is_last and items and forest.labels[items[-1][1]] in wrappers:
            # Keyaki nests the rest of a list in its last conjunct.
            is_open |= any(forest.label(inner) in wrappers for inner in forest.children(child)[:1])
        if is_open:
            absorbed.add(child)
            owner = child if forest.labels[child] in wrappers else node
            pending += [(inner, owner) for inner in forest.children(child)][::-1]
        else:
            items.append((child, parent))
    return items


def _listed(forest: Forest, roles: Roles, node: int, absorbed: set[int]) -> Listed | None:
    parts, joints, opening, ender = [list[int]()], list[int | None](), None, None
    for child, parent in _items(forest, roles, node, absorbed):
        is_joint = roles["conjunction"].takes(forest, child, parent) or _is_slash(forest, child)
        word = forest.words[forest.start(child)].lower()
        if (
            is_joint
            and len(parts) == 1
            and (word in _OPENERS or all(map(forest.is_mark, parts[0])))
        ):
            opening, parts = child, [[]]  # it may also be the `But` of a sentence
        elif word in _ENDERS and any(parts):
            parts, joints = (parts[:-1], joints[:-1]) if not parts[-1] else (parts, joints)
            ender = child
            break
        elif is_joint or (child < 0 and forest.words[~child] in _SEPARATORS):
            if parts[-1]:
                parts.append([])
                joints.append(None)
            if joints and is_joint:
                joints[-1] = child
        elif parts[-1] or not forest.is_mark(child):
            parts[-1].append(child)
    for part in parts:
        while part and forest.is_mark(part[-1]) and forest.words[~part[-1]] not in ")]%":
            part.pop()
    if not parts[-1]:
        parts, joints = parts[:-1], joints[:-1]
    if not all(parts):
        return None
    if ender is not None and parts:
        conjuncts = [*(_extent(forest, part) for part in parts), forest.extent(ender)]
        is_plain = all(_kind(forest, roles, p[-1]) == _kind(forest, roles, node) for p in parts)
        return Listed((conjuncts[0][0], conjuncts[-1][1]), conjuncts, None) if is_plain else None
    if len(parts) < 2:
        return None
    last = max((number for number, joint in enumerate(joints) if joint is not None), default=None)
    if last is None:
        conjuncts = _without_conjunction(forest, roles, node, parts)
    else:
        conjuncts = _conjuncts(forest, roles, node, parts, joints, last)
    if len(conjuncts) < 2:
        return None
    start, joint = conjuncts[0][0], None if last is None else joints[last]
    if (
        opening is not None
        and forest.end(opening) == start
        and forest.labels[node] not in roles["clause"].plain
    ):
        start = forest.start(opening)
    return Listed(
        (start, conjuncts[-1][1]), conjuncts, None if joint is None else forest.extent(joint)
    )


def _is_slash(forest: Forest, child: int) -> bool:
    """One between words, as in `a blog / site`, and not in `24 / 7` or `A / C`."""
    if child >= 0 or forest.words[~child] != "/":
        return False
    before, after = forest.words[max(~child - 1, 0) : ~child], forest.words[~child + 1 : ~child + 2]
    return all(word.isalpha() and len(word) > 1 for word in (*before, *after))


def _extent(forest: Forest, part: list[int]) -> Extent:
    return forest.start(part[0]), forest.end(part[-1])


def _kind(forest: Forest, roles: Roles, child: int) -> str:
    """Conjuncts are of one kind."""
    name = forest.label(child)
    if child < 0:
        name = roles.pos.get(name, name)
        return "noun" if name in ("NOUN", "PROPN", "PRON") else name
    if name in roles["noun"].labels or name == "NML":
        return "noun"
    return "clause" if name in roles["clause"].plain or name.endswith("Q") else name


def _without_conjunction(
    forest: Forest, roles: Roles, node: int, parts: list[list[int]]
) -> list[Extent]:
    """Two noun phrases side by side are an apposition, and two clauses are only neighbours."""
    label, whole = forest.labels[node], _kind(forest, roles, node)
    inner = map(forest.label, forest.children(node))
    if label in roles["coordination"].labels | {"UCP"} or roles["conjunct"].labels & set(inner):
        return [_extent(forest, part) for part in parts]
    if whole == "clause" or label in roles["marked clause"].labels:
        return []
    kinds = [{_kind(forest, roles, child) for child in part} for part in parts]
    if len(parts) == 2 and forest.words[forest.start(parts[1][0])] == "not" and label != "FRAG":
        return [_extent(forest, part) for part in parts] * (whole != "VP")
    if label == "FRAG":  # as in `Nice selection, friendly staff!`
        wanted = {"noun", *roles["adjective"].labels}
    else:
        wanted = {whole, "ADJ"} if label in roles["adjective"].labels else {whole}
    alike = [p for p, kind in zip(parts, kinds, strict=True) if kind <= wanted and len(p) == 1]
    if label not in roles["verb"].labels | roles["adjective"].labels:
        last_words = (forest.end(part[0]) - 1 for part in alike)
        has_names = any(roles.pos.get(forest.tags[n]) in ("PROPN", "NUM") for n in last_words)
        alike = alike if len(alike) > (label != "FRAG") + 1 + has_names else []
    return [_extent(forest, part) for part in alike]


def _conjuncts(
    forest: Forest,
    roles: Roles,
    node: int,
    parts: list[list[int]],
    joints: list[int | None],
    last: int,
) -> list[Extent]:
    """The parts beside a conjunction, and those further out that are like them."""
    label, kind = forest.labels[node], partial(_kind, forest, roles)
    first = next(number for number, joint in enumerate(joints) if joint is not None)
    whole, model = kind(node), parts[last + 1]
    phrases = [child for child in model if child >= 0]
    wanted = kind(model[0]) if len(model) in (1, len(phrases)) else None
    wanted = whole if whole in map(kind, phrases) else wanted
    if first == last == 0 and {forest.label(child) for child in parts[0]} == {"INTJ"}:
        return []  # as in `Oh, and another thing`
    is_list = label in roles["coordination"].labels or label == "UCP"
    is_wrapped = bool(roles["conjunct"])
    beside = {n + side for n, joint in enumerate(joints) if joint is not None for side in (0, 1)}
    found = []
    for number, part in enumerate(parts):
        matching = [c for c in part if kind(c) == wanted and (c >= 0 or len(model) == 1)]
        is_flat = (wanted is None and whole == "noun") or all(child < 0 for child in part + model)
        if not (number in beside or matching or is_list or (is_flat and number <= last)):
            continue
        if number > last + 1 and (len(part) > 1 or not matching or whole == "noun" and not is_list):
            continue
        if is_wrapped:
            if number == 0 and whole == "clause":
                part = _like_the_next(forest, part, parts[1])
        elif matching and (matching[0] >= 0 or not (whole == "noun" or is_list)):
            part = matching[-1:] if number <= first else matching[:1]
        found.append(_extent(forest, part))
    if found and whole == "noun" and not is_wrapped:
        found[0] = _without_shared(forest, roles, found, parts[0])
    return found


def _like_the_next(forest: Forest, part: list[int], following: list[int]) -> list[int]:
    """In a flat clause, the first conjunct starts at the last child like the second's first."""
    places = [
        n for n, child in enumerate(part) if forest.label(child) == forest.label(following[0])
    ]
    return part[places[-1] :] if places else part


def _without_shared(forest: Forest, roles: Roles, found: list[Extent], part: list[int]) -> Extent:
    """In a flat `my cats and dogs`, the determiner belongs to both."""
    start, end = found[0]

    def is_determiner(word: int) -> bool:
        return roles.pos.get(forest.tags[word]) == "DET" or forest.tags[word] == "PRP$"

    is_flat = part[0] == ~start and end - start > 1
    is_shared = is_flat and is_determiner(start) and not any(is_determiner(i) for i, _ in found[1:])
    return start + is_shared, end
