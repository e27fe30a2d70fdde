// The sentence that is being edited, and all that a user can do to it.
import { Board, isDoubtful } from "./board.js";
import { Refusal, ask, byId, call, say } from "./page.js";
import * as trees from "./tree.js";

export class Editor {
  /** Drafts that were changed and left without Enter, by their places. */
  #unsaved = new Map();

  constructor(attempt) {
    this.board = new Board(byId("board"), {
      select: (span) => this.select(span),
      drag: (span) => this.makePhrase(span),
      click: (bracket) => this.change({ tree: trees.removed(this.tree, bracket) }, null),
      label: (bracket) => attempt(() => this.label(bracket)),
    });
  }

  get tree() {
    return this.draft.tree;
  }

  get isChanged() {
    return this.past?.length > 0;
  }

  get hasUnsaved() {
    return this.isChanged || this.#unsaved.size > 0;
  }

  /** The innermost bracket that is selected as a whole, if any. */
  get bracket() {
    return this.selection && this.tree.brackets.findLast((b) => trees.sameExtent(b, this.selection));
  }

  // A draft's `rest` has what was cut off a stored sentence, and `taken` counts its new letters.
  show(sentence) {
    const tree = trees.withBrackets(sentence, sentence.brackets);
    const taken = sentence.stamps.length ? 0 : trees.countLetters(tree);
    const draft = { tree, rest: [], taken, stamps: sentence.stamps, note: sentence.note };
    const kept = this.#unsaved.get(sentence.place);
    this.#unsaved.delete(sentence.place);
    const isCurrent = kept?.sentence.open === sentence.open && `${kept.sentence.stamps}` === `${sentence.stamps}`;
    Object.assign(this, isCurrent ? kept : { sentence, draft, past: [], future: [] }, { selection: null });
    this.draw();
  }

  async goTo(place) {
    const sentence = await call("sentence", { place });
    const { draft, past, future } = this;
    if (draft && this.isChanged) this.#unsaved.set(this.sentence.place, { sentence: this.sentence, draft, past, future });
    this.show(sentence);
  }

  draw() {
    const { place, stamps, words, isWaiting, isSkipped } = this.sentence;
    this.board.draw(this.tree, this.selection);
    byId("place").value = place + 1;
    byId("note").textContent = this.draft.note && `Note: ${this.draft.note}`;
    let kind = isWaiting ? "The proposal is on its way." : "This is a proposal.";
    if (stamps.length) kind = isSkipped ? "You skipped this one." : "This tree is in your file.";
    if (this.isChanged) kind = "Enter stores your changes.";
    byId("kind").textContent = words.length ? kind : "There are no more sentences.";
  }

  change(parts, selection = this.selection) {
    this.past.push(this.draft);
    Object.assign(this, { draft: { ...this.draft, ...parts }, future: [], selection });
    this.draw();
  }

  #travel(from, to) {
    if (!from.length) return;
    to.push(this.draft);
    Object.assign(this, { draft: from.pop(), selection: null });
    this.draw();
  }

  undo() {
    if (!this.isChanged) say("There is nothing to undo here. Page Up goes back to the sentence before.");
    this.#travel(this.past, this.future);
  }

  redo() {
    this.#travel(this.future, this.past);
  }

  select(span, anchor = span?.start) {
    Object.assign(this, { selection: span && { start: span.start, end: span.end }, anchor });
    this.board.select(this.selection);
  }

  /** Move by one word, or with `grows` move only the selection's free end. */
  move(step, grows) {
    const size = this.tree.words.length;
    if (!size) return;
    const { start, end } = this.selection ?? { start: size, end: 0 };
    const isAtEnd = grows && this.selection ? this.anchor === start : step > 0;
    const place = Math.max(0, Math.min((isAtEnd ? end - 1 : start) + step, size - 1));
    const anchor = grows && this.selection ? this.anchor : place;
    this.select({ start: Math.min(anchor, place), end: Math.max(anchor, place) + 1 }, anchor);
  }

  widen() {
    const span = this.selection ?? { start: 0, end: 1 };
    this.select(this.tree.brackets.findLast((b) => trees.holds(b, span) && !trees.sameExtent(b, span)) ?? span);
  }

  narrow() {
    const span = this.selection ?? { start: 0, end: 1 };
    const inner = this.tree.brackets.find((b) => trees.holds(span, b) && !trees.sameExtent(b, span));
    this.select(inner ?? { start: span.start, end: span.start + 1 });
  }

  nextDoubtful() {
    const { brackets } = this.tree;
    const from = brackets.indexOf(this.bracket) + 1;
    const found = [...brackets.slice(from), ...brackets].find((b) => isDoubtful(b) || b.hypothesis);
    if (found) this.select(found);
  }

  makePhrase(span) {
    const isNew = span && !this.tree.brackets.some((bracket) => trees.sameExtent(bracket, span));
    if (isNew && span.end - span.start > 1) this.change({ tree: trees.added(this.tree, span) }, span);
  }

  removePhrase() {
    if (this.bracket) this.change({ tree: trees.removed(this.tree, this.bracket) });
  }

  clear() {
    this.change({ tree: trees.withBrackets(this.tree, []) }, null);
  }

  async label(bracket = this.bracket) {
    const span = bracket ?? this.selection;
    if (!span) throw new Refusal("Select a phrase or a word first.");
    this.select(span);
    const label = await ask("Its label, or nothing for none", bracket?.label ?? "", { list: "labels" });
    if (label === null) return;
    if (!/^(?:[\p{L}\p{N}_][\p{L}\p{N}_/^<>-]*)?$/u.test(label)) {
      throw new Refusal("A label has only letters, digits, _ and -.");
    }
    this.change({ tree: bracket ? trees.labelled(this.tree, bracket, label) : trees.added(this.tree, span, label) });
  }

  async leaveNote() {
    const note = await ask("A note on this sentence", this.draft.note);
    if (note !== null) this.change({ note });
  }

  async cutWords() {
    const text = await ask("Put a space wherever a word ends", trees.wordsAsText(this.tree), { selects: false });
    if (text === null) return;
    const tree = trees.recut(this.tree, text);
    if (!tree) throw new Refusal("Only the spaces may change here. To mend a letter, edit the file.");
    this.change({ tree }, null);
  }

  breakSentence() {
    const { tree, rest, taken, stamps } = this.draft;
    const end = this.selection?.end;
    if (!(end < tree.words.length)) throw new Refusal("Select the word with which the sentence should end.");
    const [head, tail] = [trees.sliced(tree, 0, end), trees.sliced(tree, end, tree.words.length)];
    // The tail of a new sentence goes back to the text, and comes next.
    const parts = stamps.length ? { rest: [tail, ...rest] } : { taken: taken - trees.countLetters(tail) };
    this.change({ tree: head, ...parts }, null);
  }

  async joinNext() {
    const { tree, rest, taken, stamps, note } = this.draft;
    if (rest.length) return this.change({ tree: trees.joined(tree, rest[0]), rest: rest.slice(1) });
    const next = await call("sentence", { place: this.sentence.place + stamps.length, taken });
    if (!next.words.length) throw new Refusal("No sentence follows this one.");
    this.change({
      tree: trees.joined(tree, trees.withBrackets(next, next.brackets)),
      taken: taken + (next.stamps.length ? 0 : trees.countLetters(next)),
      stamps: [...stamps, ...next.stamps],
      note: `${note} ${next.note}`.trim(),
    });
  }

  async accept(isSkipped = false) {
    const { place, open, words, brackets, isWaiting } = this.sentence;
    const { tree, rest, stamps, note } = this.draft;
    if (!words.length) return;
    if (isSkipped && stamps.length && !this.sentence.isSkipped) return this.goTo(place + 1);
    const isScored = !isWaiting && trees.wordsAsText(tree) === trees.wordsAsText(this.sentence);
    const proposed = isScored ? brackets.map((bracket) => [bracket.start, bracket.end]) : null;
    this.show(await call("accept", { place, open, stamps, note, isSkipped, proposed, trees: [tree, ...rest] }));
  }
}
