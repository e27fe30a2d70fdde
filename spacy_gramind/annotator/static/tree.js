// Edits to a tree. Each returns a new one, so that undo needs only the earlier trees.
// A tree has words, tags, and brackets with a start, an end and a label, parents first.

export const sameExtent = (a, b) => a.start === b.start && a.end === b.end;
export const holds = (outer, inner) => outer.start <= inner.start && inner.end <= outer.end;
export const isRoot = (tree, span) => span.start === 0 && span.end === tree.words.length;
const crosses = (a, b) => a.start < b.end && b.start < a.end && !holds(a, b) && !holds(b, a);
const plain = (text) => text.replace(/\s/gu, "_");

/** The tree with these brackets, and with one around all its words. */
export function withBrackets(tree, brackets) {
  const kept = brackets.filter((bracket, place) => {
    const repeats = brackets.some((other, at) => sameExtent(other, bracket) && (other.label || at < place));
    return bracket.label ? bracket.start < bracket.end : bracket.end - bracket.start > 1 && !repeats;
  });
  if (tree.words.length > 1 && !kept.some((bracket) => isRoot(tree, bracket))) {
    kept.push({ start: 0, end: tree.words.length, label: "" });
  }
  kept.sort((a, b) => a.start - b.start || b.end - a.end);
  return { words: tree.words, tags: tree.tags, brackets: kept };
}

/** A new phrase removes those that it crosses, and nothing else moves. */
export function added(tree, { start, end }, label = "") {
  const others = tree.brackets.filter((bracket) => !crosses(bracket, { start, end }));
  return withBrackets(tree, [...others, { start, end, label }]);
}

export const removed = (tree, gone) => withBrackets(tree, tree.brackets.filter((b) => b !== gone));

export function labelled(tree, bracket, label) {
  const { start, end } = bracket;
  return withBrackets(tree, tree.brackets.map((b) => (b === bracket ? { start, end, label } : b)));
}

/** Put two sentences together. Each stays a phrase. */
export function joined(first, second) {
  const by = first.words.length;
  const moved = second.brackets.map((b) => ({ ...b, start: b.start + by, end: b.end + by }));
  const tree = { words: [...first.words, ...second.words], tags: [...first.tags, ...second.tags] };
  return withBrackets(tree, [...first.brackets, ...moved]);
}

export function sliced(tree, start, end) {
  const inside = tree.brackets.filter((bracket) => holds({ start, end }, bracket));
  const moved = inside.map((b) => ({ ...b, start: b.start - start, end: b.end - start }));
  return withBrackets({ words: tree.words.slice(start, end), tags: tree.tags.slice(start, end) }, moved);
}

function boundaries(words) {
  const found = [0];
  for (const word of words) found.push(found.at(-1) + word.length);
  return found;
}

export const wordsAsText = (tree) => tree.words.map(plain).join(" ");
export const countLetters = (tree) => [...tree.words.join("")].length;

/** The tree over the words that spaces part in `text`, or null if its letters differ. */
export function recut(tree, text) {
  const typed = text.split(/\s+/u).filter(Boolean);
  const letters = tree.words.join("");
  if (typed.join("") !== plain(letters)) return null;
  const [before, now] = [boundaries(tree.words), boundaries(typed)];
  const words = typed.map((_, place) => letters.slice(now[place], now[place + 1]));
  const tags = words.map((_, place) => tree.tags[before.findLastIndex((at) => at <= now[place])]);
  const moved = tree.brackets.map((b) => ({ ...b, start: now.indexOf(before[b.start]), end: now.indexOf(before[b.end]) }));
  return withBrackets({ words, tags }, moved.filter((bracket) => bracket.start >= 0 && bracket.end >= 0));
}
