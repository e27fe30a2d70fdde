// The side of the page: the plot of the proposals' scores, and the grammar's categories.
import { element } from "./board.js";
import { counted } from "./page.js";

const WINDOW = 15;
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function shape(name, attributes, text = "") {
  const found = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) found.setAttribute(key, value);
  found.textContent = text;
  return found;
}

export function drawPlot(plot, trend, scores) {
  const x = (place) => 28 + (286 * place) / Math.max(scores.length - 1, 20);
  const y = (score) => 112 - 1.04 * score;
  const recent = (place) => mean(scores.slice(Math.max(place + 1 - WINDOW, 0), place + 1));
  plot.replaceChildren(
    ...[0, 50, 100].flatMap((score) => [
      shape("line", { x1: 24, x2: 320, y1: y(score), y2: y(score) }),
      shape("text", { x: 20, y: y(score) + 3, "text-anchor": "end" }, score),
    ]),
    ...scores.map((score, place) => shape("circle", { cx: x(place), cy: y(score), r: 2 })),
    shape("polyline", { points: scores.map((_, place) => `${x(place)},${y(recent(place))}`).join(" ") }),
  );
  trend.textContent = scores.length
    ? `The mean F1 of the last ${counted(Math.min(scores.length, WINDOW), "tree")} is ` +
      `${Math.round(recent(scores.length - 1))}. ` +
      "Once the line stays flat, more trees gain little."
    : "Each tree that you accept adds a dot.";
}

function listing(className, texts) {
  const line = element("p", className);
  line.append(...texts.map((text) => element("bdi", "", text)));
  return line;
}

/** `onName` gets a category's key and the label that the user has typed for it. */
export function drawCategories(root, categories, onName) {
  const boxes = categories.map(({ key, label, size, rules, phrases }) => {
    const [box, name] = [element("form", "category"), element("input", "")];
    Object.assign(name, { value: label, placeholder: key, ariaLabel: `A name for ${key}`, dir: "auto" });
    name.setAttribute("list", "labels");
    box.append(name, element("span", "quiet", counted(size, "phrase")), listing("", phrases));
    box.append(listing("quiet", rules.map((rule) => `→ ${rule}`)));
    box.onsubmit = (event) => {
      event.preventDefault();
      onName(key, name.value.trim());
    };
    return box;
  });
  const advice = boxes.length
    ? "Type a name and press Enter to label a category's phrases."
    : "They appear after your first few trees.";
  root.replaceChildren(element("p", "quiet", advice), ...boxes);
}
