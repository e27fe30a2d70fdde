// Joins the editor to the keys and buttons, and keeps the rest of the page up to date.
import { element } from "./board.js";
import { Editor } from "./editor.js";
import { Refusal, byId, call, counted, say } from "./page.js";
import { drawCategories, drawPlot } from "./panel.js";

const POLL_MILLISECONDS = 700;
const editor = new Editor(attempt);
const forward = () => (editor.board.isRightToLeft ? -1 : 1);
let status = {};
let drawnCategories = "";
let isActing = false;

// Each action's keys, how the list of keys shows them, what it says of the action, and the action.
const ACTIONS = {
  accept: [["Enter"], "Enter", "Accept the tree", () => editor.accept()],
  left: [["ArrowLeft"], "← →", "Move; with Shift, select", (key) => editor.move(-forward(), key.shiftKey)],
  right: [["ArrowRight"], "", "", (key) => editor.move(forward(), key.shiftKey)],
  widen: [["ArrowDown"], "↓ ↑", "Select a larger or smaller phrase", () => editor.widen()],
  narrow: [["ArrowUp"], "", "", () => editor.narrow()],
  make: [[" "], "Space", "Make the selection a phrase", () => editor.makePhrase(editor.selection)],
  remove: [["Delete", "Backspace"], "Delete", "Remove the selected phrase", () => editor.removePhrase()],
  doubt: [["d"], "D", "Go to the next doubtful phrase", () => editor.nextDoubtful()],
  label: [["l"], "L", "Label the selection", () => editor.label()],
  clear: [["x"], "X", "Remove all phrases", () => editor.clear()],
  undo: [["u", "z"], "U", "Undo", () => editor.undo()],
  redo: [["r", "y"], "R", "Redo", () => editor.redo()],
  skip: [["s"], "S", "Skip the sentence", () => editor.accept(true)],
  note: [["n"], "N", "Leave a note", () => editor.leaveNote()],
  words: [["w"], "W", "Split or join words", () => editor.cutWords()],
  break: [["b"], "B", "End the sentence after the selection", () => editor.breakSentence()],
  join: [["j"], "J", "Join the next sentence", () => editor.joinNext()],
  previous: [["PageUp", ","], "Page Up ,", "Previous sentence", () => editor.goTo(editor.sentence.place - 1)],
  next: [["PageDown", "."], "Page Down .", "Next sentence", () => editor.goTo(editor.sentence.place + 1)],
  go: [["g"], "G", "Go to a sentence by number", () => byId("place").select()],
  last: [["End"], "End", "Go to the first open sentence", () => editor.goTo(status.start)],
  name: [["c"], "C", "Name a category", () => document.querySelector(".category input")?.focus()],
  help: [["?"], "?", "Show or hide this list", () => byId("help").toggleAttribute("open")],
  leave: [["Escape"], "", "", () => editor.select(null)],
};

/** Run an action, unless another is under way: a held Enter must not accept unseen trees. */
async function attempt(action) {
  if (isActing) return;
  say("");
  try {
    const result = action();
    if (!(result instanceof Promise)) return;
    isActing = true;
    await result;
    isActing = false;
    await update();
  } catch (error) {
    isActing = false;
    if (!(error instanceof Refusal)) throw error;
    say(error.message, true);
  }
}

function trainingText() {
  if (status.isSaving) return "Training a whole pipeline to save…";
  if (status.isTraining) return "Learning…";
  return status.trainedOn ? `The model has learnt from ${counted(status.trainedOn, "tree")}.` : "";
}

async function update() {
  const [before, now] = [status, await call("status")];
  status = now;
  byId("file").textContent = now.file;
  byId("count").textContent = counted(now.trees, "tree") + (now.left ? `, ${counted(now.left, "sentence")} to go` : "");
  byId("training").textContent = trainingText();
  byId("save").disabled = now.isSaving || !now.trees;
  byId("unname").hidden = !now.canUndoNaming;
  if (now.notice) say(now.notice);
  if (before.isSaving && !now.isSaving && !now.error) say(`The pipeline is in ${now.saved}. Open it with spacy.load.`);
  if (now.error && (now.error !== before.error || (before.isSaving && !now.isSaving))) say(now.error, true);
  if (now.scores.length !== before.scores?.length) drawPlot(byId("plot"), byId("trend"), now.scores);
  const categories = JSON.stringify(now.categories);
  if (categories !== drawnCategories && !byId("categories").contains(document.activeElement)) {
    drawnCategories = categories;
    drawCategories(byId("categories"), now.categories, (key, label) => attempt(() => name(key, label)));
    const labels = new Set(now.categories.map((category) => category.label).filter(Boolean));
    byId("labels").replaceChildren(...[...labels].map((label) => element("option", "", label)));
  }
}

async function name(key, label) {
  const { count } = await call("name", { key, label });
  await afterNaming();
  say(`${count} phrases ${label ? `are now labelled ${label}` : "have lost their label"}.`);
}

async function afterNaming() {
  byId("board").focus();
  if (!editor.isChanged) await editor.goTo(editor.sentence.place);
}

/** A proposal that comes late is shown only while the user has not begun. */
async function poll() {
  try {
    await update();
    const isIdle = () => editor.sentence.isWaiting && !editor.isChanged && !editor.selection && !isActing;
    if (isIdle()) {
      const waiting = editor.sentence;
      const sentence = await call("sentence", { place: waiting.place });
      if (isIdle() && editor.sentence === waiting && !sentence.isWaiting) editor.show(sentence);
    }
  } catch (error) {
    say(error.message, true);
  }
  setTimeout(poll, POLL_MILLISECONDS);
}

function onKey(event) {
  if (event.key === "Escape") byId("board").focus({ preventScroll: true });
  const isPressing = event.target.closest("button, summary") && ["Enter", " "].includes(event.key);
  if (event.target.closest("input") || isPressing || event.altKey) return;
  // A keyboard for another script has other letters, and there the key's place counts.
  const letter = /^[ -~]+$/.test(event.key) ? event.key : event.code.replace("Key", "");
  const key = letter.length === 1 ? letter.toLowerCase() : letter;
  if ((event.ctrlKey || event.metaKey) && !["z", "y"].includes(key)) return;
  const wanted = key === "z" && event.shiftKey ? "y" : key;
  const found = Object.values(ACTIONS).find(([keys]) => keys.includes(wanted));
  if (!found) return;
  event.preventDefault();
  if (!event.repeat || !["Enter", "s"].includes(key)) attempt(() => found[3](event));
}

function listen() {
  addEventListener("keydown", onKey);
  addEventListener("beforeunload", (event) => editor.hasUnsaved && event.preventDefault());
  for (const [action, [, shown, text]] of Object.entries(ACTIONS).filter(([, [, shown]]) => shown)) {
    const button = element("button", "", text);
    button.prepend(element("kbd", "", shown));
    Object.assign(button.dataset, { do: action });
    byId("keys").append(Object.assign(button, { tabIndex: -1 }));
  }
  const onClick = (button, action) => {
    button.onclick = (event) => {
      byId("board").focus({ preventScroll: true });
      attempt(() => action(event));
    };
  };
  for (const button of document.querySelectorAll("[data-do]")) onClick(button, ACTIONS[button.dataset.do][3]);
  onClick(byId("save"), () => call("save"));
  onClick(byId("unname"), () => call("undo-naming").then(afterNaming));
  byId("place").onchange = ({ target }) => {
    byId("board").focus();
    attempt(() => editor.goTo((Math.floor(target.valueAsNumber) || 1) - 1));
  };
}

try {
  await update();
  await editor.goTo(status.start);
  listen();
  byId("board").focus();
  poll();
} catch (error) {
  say(error.message, true);
}
