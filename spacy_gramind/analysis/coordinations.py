"""The conjuncts of lists, whether their trees are flat or nested."""

from functools import partial
from typing import NamedTuple

from ..view import Extent, TreeView
from .tables import Roles

_SEPARATORS = frozenset(",;、，；")
#: Words that open a list, or end it, and so join nothing.
_OPENERS = frozenset(["both", "either", "not only", "not just", "not merely"])
_ENDERS = frozenset(["etc", "etc."])
_POWERS = frozenset(["hundred", "thousand", "million", "billion"])


class Listed(NamedTuple):
    extent: Extent
    conjuncts: list[Extent]
    #: The last one, or None where only commas join the conjuncts.
    conjunction: Extent | None
    #: The phrase that holds them.
    node: int


def coordinations_of(view: TreeView, roles: Roles) -> list[Listed]:
    """Return the lists in the order of their starts, and the outer first."""
    joints, wrappers = roles["conjunction"], roles["conjunct"].labels
    words = zip(view.words, view.tags, strict=True)
    places = [
        n
        for n, (word, tag) in enumerate(words)
        if tag in joints.plain or word in _SEPARATORS or word == "/"
    ]
    labels, nodes = joints.plain | wrappers, {view.above(place) for place in places}
    nodes |= {view.parents[node] for node, label in enumerate(view.labels) if label in labels}
    found, absorbed = [], set[int]()
    for node in sorted(node for node in nodes if node >= 0 and view.labels[node] not in labels):
        if node not in absorbed and (listed := _listed(view, roles, node, absorbed)):
            found.append(listed)
    return sorted(found, key=lambda listed: (listed.extent[0], -listed.extent[1]))


def _items(view: TreeView, roles: Roles, node: int, absorbed: set[int]) -> list[tuple[int, int]]:
    """The node's children with their parents. A conjunct's own node gives way to its children."""
    items, wrappers = list[tuple[int, int]](), roles["conjunct"].labels
    pending = [(child, node) for child in view.children(node)][::-1]
    while pending:
        child, parent = pending.pop()
        is_open = child >= 0 and view.labels[child] in wrappers
        is_last = child >= 0 and parent == node and not pending
        if is_last and items and view.labels[items[-1][1]] in wrappers:
            # Keyaki nests the rest of a list in its last conjunct.
            is_open |= any(view.label(inner) in wrappers for inner in view.children(child)[:1])
        if is_last and items and not wrappers:
            is_open = _goes_on_in(view, roles, child, [item for item, _ in items])
        if is_open:
            absorbed.add(child)
            owner = child if view.labels[child] in wrappers else node
            pending += [(inner, owner) for inner in view.children(child)][::-1]
        else:
            items.append((child, parent))
    return items


def _goes_on_in(view: TreeView, roles: Roles, last: int, earlier: list[int]) -> bool:
    """Whether a list of verb phrases has its end in a list of its own: `sit, [order and eat]`."""
    joints, label = roles["conjunction"], view.labels[last]
    return (
        label in roles["verb"].labels
        and label == view.label(earlier[0])
        and view.words[view.start(earlier[-1])] == ","
        and not any(joints.takes(view, child) for child in earlier)
        and any(joints.takes(view, child) for child in view.children(last))
    )


def _without_asides(
    view: TreeView, roles: Roles, parts: list[list[int]], joints: list[int | None]
) -> None:
    """Take out what only stands between a conjunction and its conjunct: `and, frankly, odd`."""
    for number in reversed(range(len(joints) - 1)):
        if joints[number] is not None and joints[number + 1 : number + 2] == [None]:
            before, aside, after = (
                {_kind(view, roles, child) for child in part} for part in parts[number : number + 3]
            )
            if before.isdisjoint(aside) and not before.isdisjoint(after):
                del parts[number + 1], joints[number + 1]


def _listed(view: TreeView, roles: Roles, node: int, absorbed: set[int]) -> Listed | None:
    parts, joints, opening, ender = [list[int]()], list[int | None](), None, None
    for child, parent in _items(view, roles, node, absorbed):
        is_joint = roles["conjunction"].takes(view, child, parent) or _is_slash(view, child)
        is_joint = is_joint and not _is_inside_word(view, child)
        start, end = view.extent(child)
        word = " ".join(view.words[start : end if is_joint else start + 1]).lower()
        if (
            is_joint
            and len(parts) == 1
            and (word in _OPENERS or all(map(view.is_wordless, parts[0])))
        ):
            opening, parts = child, [[]]  # it may also be the `But` of a sentence
        elif word in _ENDERS and any(parts):
            parts, joints = (parts[:-1], joints[:-1]) if not parts[-1] else (parts, joints)
            ender = child
            break
        elif is_joint or (child < 0 and view.words[~child] in _SEPARATORS):
            if parts[-1]:
                parts.append([])
                joints.append(None)
            if joints and is_joint:
                joints[-1] = child
        elif parts[-1] or not view.is_wordless(child):
            parts[-1].append(child)
    for part in parts:
        while part and view.is_wordless(part[-1]) and view.words[~part[-1]] not in ")]%":
            part.pop()
    if not parts[-1]:
        parts, joints = parts[:-1], joints[:-1]
    if not all(parts):
        return None
    if not roles["conjunct"]:
        _without_asides(view, roles, parts, joints)
    if ender is not None and parts:
        conjuncts = [*(_extent(view, part) for part in parts), view.extent(ender)]
        is_plain = all(_kind(view, roles, p[-1]) == _kind(view, roles, node) for p in parts)
        return (
            Listed((conjuncts[0][0], conjuncts[-1][1]), conjuncts, None, node) if is_plain else None
        )
    if len(parts) < 2:
        return None
    last = max((number for number, joint in enumerate(joints) if joint is not None), default=None)
    if last is None:
        conjuncts = _without_conjunction(view, roles, node, parts)
    else:
        conjuncts = _conjuncts(view, roles, node, parts, joints, last)
    if len(conjuncts) < 2:
        return None
    start, joint = conjuncts[0][0], None if last is None else joints[last]
    if (
        opening is not None
        and view.end(opening) == start
        and view.labels[node] not in roles["clause"].plain
    ):
        start = view.start(opening)
    return Listed(
        (start, conjuncts[-1][1]), conjuncts, None if joint is None else view.extent(joint), node
    )


def _is_inside_word(view: TreeView, child: int) -> bool:
    """Whether a conjunction is that of `out-and-out`, `two hundred and ten` or `one and a half`."""
    start, end = view.extent(child)
    before = view.words[start - 1].lower() if start else ""
    after = [word.lower() for word in view.words[end : end + 2]]
    if before == "-" and after[:1] == ["-"]:
        return view.tags[end] == "HYPH"
    if view.words[start].lower() != "and" or not after:
        return False
    is_smaller = view.tags[end] == "CD" and after[0].isalpha() and before not in after[1:]
    return (before in _POWERS and is_smaller) or after in (["a", "half"], ["a", "quarter"])


def _is_slash(view: TreeView, child: int) -> bool:
    """Whether it is a slash as in `a blog / site`, and not in `24 / 7` or `A / C`."""
    if child >= 0 or view.words[~child] != "/":
        return False
    before, after = view.words[max(~child - 1, 0) : ~child], view.words[~child + 1 : ~child + 2]
    return all(word.isalpha() and len(word) > 1 for word in (*before, *after))


def _extent(view: TreeView, part: list[int]) -> Extent:
    return view.start(part[0]), view.end(part[-1])


def _kind(view: TreeView, roles: Roles, child: int) -> str:
    """Conjuncts are of one kind."""
    name = view.label(child)
    if child < 0:
        name = roles.pos.get(name, name)
        return "noun" if name in ("NOUN", "PROPN", "PRON") else name
    if name in roles["noun"].labels or name == "NML":
        return "noun"
    return "clause" if name in roles["clause"].plain or name.endswith("Q") else name


def _without_conjunction(
    view: TreeView, roles: Roles, node: int, parts: list[list[int]]
) -> list[Extent]:
    """Two noun phrases side by side are an apposition, and two clauses are only neighbours."""
    label, whole = view.labels[node], _kind(view, roles, node)
    inner = map(view.label, view.children(node))
    if label == "UCP" and any(_kind(view, roles, part[0]) == "clause" for part in parts):
        return []
    if label in roles["coordination"].labels | {"UCP"} or roles["conjunct"].labels & set(inner):
        return [_extent(view, part) for part in parts]
    if whole == "clause" or label in roles["marked clause"].labels:
        return []
    kinds = [{_kind(view, roles, child) for child in part} for part in parts]
    if len(parts) == 2 and view.words[view.start(parts[1][0])] == "not" and label != "FRAG":
        return [_extent(view, part) for part in parts] if whole != "VP" else []
    if label == "FRAG":  # as in `Nice selection, friendly staff!`
        wanted = {"noun", *roles["adjective"].labels}
    else:
        wanted = {whole, "ADJ"} if label in roles["adjective"].labels else {whole}
    alike = [p for p, kind in zip(parts, kinds, strict=True) if kind <= wanted and len(p) == 1]
    if label not in roles["verb"].labels | roles["adjective"].labels:
        last_words = (view.end(part[0]) - 1 for part in alike)
        has_names = any(roles.pos.get(view.tags[n]) in ("PROPN", "NUM") for n in last_words)
        alike = alike if len(alike) > (label != "FRAG") + 1 + has_names else []
    return [_extent(view, part) for part in alike]


def _conjuncts(
    view: TreeView,
    roles: Roles,
    node: int,
    parts: list[list[int]],
    joints: list[int | None],
    last: int,
) -> list[Extent]:
    """The parts beside a conjunction, and those further out that are like them."""
    label, kind = view.labels[node], partial(_kind, view, roles)
    first = next(number for number, joint in enumerate(joints) if joint is not None)
    if not roles["conjunct"]:
        own = _without_shared_end(view, roles, parts[last], parts[last + 1])
        parts = [*parts[: last + 1], own, *parts[last + 2 :]]
    whole, model = kind(node), parts[last + 1]
    phrases = [child for child in model if child >= 0]
    wanted = kind(model[0]) if len(model) in (1, len(phrases)) else None
    wanted = whole if whole in map(kind, phrases) else wanted
    if first == last == 0 and {view.label(child) for child in parts[0]} == {"INTJ"}:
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
        is_beyond = number > last + 1 and kind(part[0]) == "clause"
        if not is_wrapped and (is_beyond or _is_stray(view, roles, node, part)):
            continue
        if is_wrapped:
            if number == 0 and whole == "clause":
                part = _like_the_next(view, part, parts[1])
        elif matching and (matching[0] >= 0 or not (whole == "noun" or is_list)):
            part = matching[-1:] if number <= first else matching[:1]
        found.append(_extent(view, part))
    if found and whole == "noun" and not is_wrapped:
        found[0] = _without_shared(view, roles, found, parts[0])
    return found


def _is_stray(view: TreeView, roles: Roles, node: int, part: list[int]) -> bool:
    """Whether a lone pronoun or interjection stands among clauses or verb phrases."""
    start, end = _extent(view, part)
    is_verbal = _kind(view, roles, node) == "clause" or view.labels[node] in roles["verb"].labels
    return is_verbal and end - start == 1 and roles.pos.get(view.tags[start]) in ("PRON", "INTJ")


def _without_shared_end(
    view: TreeView, roles: Roles, before: list[int], part: list[int]
) -> list[int]:
    """Where single words are joined, what follows the last belongs to them all.

    That is so in `bought and sold cars`, and in `door and window frames`.
    """
    start, end = view.extent(before[-1])
    if end - start > 1 or part[0] >= 0 or len(part) < 2:
        return part
    tag, kind = view.tags[start], _kind(view, roles, ~start)
    if kind != _kind(view, roles, part[0]):
        return part
    if kind != "noun":
        return part[:1] if part[1] >= 0 or _kind(view, roles, part[-1]) == "noun" else part
    if (words := [child for child in part if child < 0]) != part:
        return part[: len(words)] if part[: len(words)] == words else part
    is_modifier = tag == view.label(part[0]) == "NN" and view.label(part[-1]) in ("NN", "NNS")
    return part[:-1] if is_modifier else part


def shared_extent(view: TreeView, roles: Roles, listed: Listed) -> Extent:
    """Return the list with the words that its conjuncts share, such as a determiner or a noun."""
    node, parent = listed.node, view.parents[listed.node]
    if _kind(view, roles, node) == "clause" or parent < 0 and view.labels[node] == "FRAG":
        return listed.extent
    is_modifier = view.labels[node] == "NML" or view.labels[node] in roles["adjective"].labels
    if is_modifier and parent >= 0 and _kind(view, roles, parent) == "noun":
        node = parent if view.ends[node] < view.ends[parent] else node
    start, end = view.extent(node)
    while start < listed.extent[0] and (
        view.is_wordless(~start) or view.words[start].lower() in _OPENERS
    ):
        start += 1
    while end > listed.extent[1] and view.is_wordless(~(end - 1)):
        end -= 1
    return start, end


def _like_the_next(view: TreeView, part: list[int], following: list[int]) -> list[int]:
    """In a flat clause, the first conjunct starts at the last child like the second's first."""
    places = [n for n, child in enumerate(part) if view.label(child) == view.label(following[0])]
    return part[places[-1] :] if places else part


def _without_shared(view: TreeView, roles: Roles, found: list[Extent], part: list[int]) -> Extent:
    """In a flat `my cats and dogs`, the determiner belongs to both."""
    start, end = found[0]

    def is_determiner(word: int) -> bool:
        return roles.pos.get(view.tags[word]) == "DET" or view.tags[word] == "PRP$"

    is_flat = part[0] == ~start and end - start > 1
    is_shared = is_flat and is_determiner(start) and not any(is_determiner(i) for i, _ in found[1:])
    return start + is_shared, end
