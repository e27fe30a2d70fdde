// The page's messages and questions, and its calls to the server.

export const byId = (id) => document.getElementById(id);

/** A message that the user can act on. */
export class Refusal extends Error {}

export async function call(name, sent = {}) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(sent) };
  const response = await fetch(`api/${name}`, options).catch(() => {
    throw new Refusal("The server has stopped. Run the same command again, and open its new address.");
  });
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Refusal(answer.error ?? `The server refused this (${response.status}).`);
  return answer;
}

export function say(text, isError = false) {
  Object.assign(byId("message"), { textContent: text, hidden: !text, className: isError ? "error" : "" });
}

/** Ask for a line of text. The promise gives null if the user leaves with Escape or a click. */
export function ask(question, value, { list = "", selects = true } = {}) {
  const [form, input] = [byId("asking"), byId("answer")];
  byId("question").textContent = question;
  form.hidden = false;
  input.value = value;
  input.setAttribute("list", list);
  input.focus();
  if (selects) input.select();
  return new Promise((resolve) => {
    const end = (answer) => {
      input.onblur = null;
      form.hidden = true;
      byId("board").focus({ preventScroll: true });
      resolve(answer);
    };
    input.onblur = () => document.hasFocus() && end(null);
    form.onsubmit = (event) => {
      event.preventDefault();
      end(input.value.trim());
    };
  });
}

/** A number with its noun, as in "1 tree" and "2 trees". */
export const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
