// Draws a sentence as lines of words, with a bar under each phrase, and hears the mouse.
import { holds, isRoot, sameExtent } from "./tree.js";

const BAR_STEP = 18;
const LINE_GAP = 16;
export const isDoubtful = (bracket) => bracket.confidence >= 0 && bracket.confidence < 0.7;

export function element(name, className, text) {
  return Object.assign(document.createElement(name), { className, textContent: text ?? "" });
}

export class Board {
  /** `on` has the functions `select`, `drag`, `click` and `label`. */
  constructor(root, on) {
    Object.assign(this, { root, on, words: [], bars: [] });
    root.addEventListener("pointerdown", (event) => this.#startDrag(event));
    new ResizeObserver(() => {
      if (this.tree && root.clientWidth !== this.width) this.draw(this.tree, this.selection);
    }).observe(root);
  }

  get isRightToLeft() {
    return getComputedStyle(this.root).direction === "rtl";
  }

  draw(tree, selection) {
    Object.assign(this, { tree, bars: [], width: this.root.clientWidth });
    this.words = tree.words.map((word, place) => {
      const box = element("span", "word", word);
      if (tree.tags[place]) box.append(element("small", "", tree.tags[place]));
      return box;
    });
    this.root.dir = mostlyRightToLeft(tree.words) ? "rtl" : "ltr";
    this.root.replaceChildren(...this.words);
    const lines = this.#lines().map((line) => ({ line, pieces: piecesOn(line, tree.brackets) }));
    for (const { line, pieces } of lines) {
      const room = Math.max(0, ...pieces.map((piece) => piece.level + 1)) * BAR_STEP + LINE_GAP;
      for (const box of this.words.slice(line.start, line.end)) box.style.marginBottom = `${room}px`;
    }
    this.bars = lines.flatMap(({ pieces }) => pieces.map((piece) => this.#bar(piece)));
    this.root.append(...this.bars.map((bar) => bar.box));
    this.select(selection);
  }

  select(selection) {
    this.selection = selection;
    this.#mark("chosen", selection, (bracket) => selection && sameExtent(bracket, selection));
    this.words[selection?.start]?.scrollIntoView({ block: "nearest" });
  }

  #mark(name, span, isMarked) {
    this.words.forEach((box, at) => box.classList.toggle(name, !!span && span.start <= at && at < span.end));
    for (const bar of this.bars) bar.box.classList.toggle(name, !!isMarked(bar.bracket));
  }

  #lines() {
    const lines = [];
    this.words.forEach((box, place) => {
      if (box.offsetTop !== this.words[place - 1]?.offsetTop) lines.push({ start: place });
      lines.at(-1).end = place + 1;
    });
    return lines;
  }

  #bar({ bracket, start, end, level }) {
    const [first, last] = [this.words[start], this.words[end - 1]];
    const left = Math.min(first.offsetLeft, last.offsetLeft);
    const right = Math.max(...[first, last].map((word) => word.offsetLeft + word.offsetWidth));
    const box = element("div", "bar", (bracket.hypothesis ? "★ " : "") + bracket.label);
    const kinds = {
      root: isRoot(this.tree, bracket),
      doubtful: isDoubtful(bracket),
      hypothesis: bracket.hypothesis,
      "from-above": start > bracket.start,
      "goes-on": end < bracket.end,
    };
    for (const [name, is] of Object.entries(kinds)) box.classList.toggle(name, !!is);
    const top = first.offsetTop + first.offsetHeight + level * BAR_STEP;
    Object.assign(box.style, { left: `${left + 3}px`, width: `${right - left - 6}px`, top: `${top}px` });
    box.dataset.extent = `${bracket.start}-${bracket.end}`;
    box.onpointerenter = () => this.#mark("lit", bracket, (other) => other === bracket);
    box.onpointerleave = () => this.#mark("lit", null, () => false);
    // The second click of a double click would hit whichever bar has moved up.
    box.onclick = (event) => event.detail < 2 && this.on.click(bracket);
    box.oncontextmenu = (event) => {
      event.preventDefault();
      this.on.label(bracket);
    };
    return { box, bracket };
  }

  /** The word nearest to a point. The bars count as a part of the line above them. */
  #wordAt({ clientX: x, clientY: y }) {
    const boxes = this.words.map((box) => box.getBoundingClientRect());
    const top = (boxes.findLast((box) => box.top <= y) ?? boxes[0]).top;
    const gaps = boxes.map((box) => (box.top === top ? Math.max(box.left - x, x - box.right) : Infinity));
    return gaps.indexOf(Math.min(...gaps));
  }

  #startDrag(event) {
    if (event.button || !event.target.closest(".word")) return;
    const anchor = this.#wordAt(event);
    const span = (now) => {
      const place = this.#wordAt(now);
      return { start: Math.min(anchor, place), end: Math.max(anchor, place) + 1 };
    };
    const ended = new AbortController();
    const listen = (name, act) => addEventListener(name, act, { signal: ended.signal });
    this.on.select(span(event));
    listen("pointermove", (now) => this.on.select(span(now)));
    listen("pointercancel", () => ended.abort());
    listen("pointerup", (now) => {
      ended.abort();
      this.on.drag(span(now));
    });
  }
}

/** What each bracket has on one line, and how many bars lie between it and the words. */
function piecesOn(line, brackets) {
  const pieces = [];
  for (const bracket of brackets.toReversed()) {
    const piece = { bracket, start: Math.max(bracket.start, line.start), end: Math.min(bracket.end, line.end) };
    // One that only passes through the line would take room, and show nothing.
    if (piece.start < piece.end && (piece.start === bracket.start || piece.end === bracket.end)) {
      const below = pieces.filter((inner) => holds(piece, inner));
      pieces.push({ ...piece, level: Math.max(-1, ...below.map((inner) => inner.level)) + 1 });
    }
  }
  return pieces;
}

/** A sentence in Arabic may well start with a word in Latin letters. */
function mostlyRightToLeft(words) {
  const worded = words.filter((word) => /\p{L}/u.test(word));
  const turned = worded.filter((word) => /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/u.test(word));
  return 2 * turned.length > worded.length;
}
