// Sends each change to the server, and then makes the page match the one that the server draws.

export const one = (selector) => document.querySelector(selector);
const page = one("#page");
let version = page.dataset.version;
let queue = Promise.resolve();
let turn = 0;
let sending = 0;

// Only what differs is touched, so the focus, a half-typed value and the plots all stay.
function match(old, fresh) {
  if (old.nodeName !== fresh.nodeName || old.id !== fresh.id) return old.replaceWith(fresh);
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.hasAttribute("data-keep") && old.value === fresh.value) return;
  const { value, checked } = fresh;
  // A unit that was chosen before its number is not in the file yet.
  const waiting = old.hasAttribute("data-sticky") && !fresh.parentNode.querySelector("input").value;
  const typing = old === document.activeElement && old.hasAttribute("data-typing");
  const unit = old.value;
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && !["open", "data-typing"].includes(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const [mine, theirs] = [[...old.childNodes], [...fresh.childNodes]];
  theirs.forEach((child, index) => (mine[index] ? match(mine[index], child) : old.append(child)));
  mine.slice(theirs.length).forEach((child) => child.remove());
  if (old.type === "checkbox") old.checked = checked;
  else if (waiting) old.value = unit;
  else if (old.matches("input, select, textarea") && old.closest("[data-do]") && !typing) old.value = value;
}

async function refresh() {
  const mine = ++turn;
  const response = await fetch(location.pathname);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("#page");
  if (mine !== turn || sending) return;
  if (fresh?.dataset.view !== page.dataset.view) return location.reload();
  const changed = fresh.dataset.version !== page.dataset.version;
  match(page, fresh);
  version = page.dataset.version;
  if (changed) page.dispatchEvent(new Event("changed"));
  document.body.classList.remove("working");
  if ("running" in page.dataset) setTimeout(() => refresh().catch(lost), 600);
}

export function refuse(message, box = one("#refusal")) {
  box.textContent = message ? message[0].toUpperCase() + message.slice(1) : "";
  box.hidden = !message;
}

export function lost() {
  document.body.classList.remove("working");
  refuse("There is no answer. Start 'cftlab review' again, and open the address that it prints.");
}

// Changes go one at a time and in order, since each is made to the text that the last one left.
function send(action, { box, then } = {}) {
  sending++;
  document.body.classList.add("working");
  queue = queue.then(async () => {
    try {
      const response = await fetch("actions", {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ ...action, version }),
      });
      const answer = await response.json().catch(() => ({}));
      version = answer.version ?? version;
      refuse(response.ok ? "" : (answer.error ?? "cftlab failed. Its window says why."), box);
      if (response.ok && then) location.assign(then);
      else if (!--sending) refresh().catch(lost);
      return response.ok;
    } catch {
      sending--;
      lost();
    }
  });
  return queue;
}

function actionOf(element, value) {
  return { do: element.dataset.do, key: JSON.parse(element.dataset.key ?? "[]"), value };
}

export function ask(name, values) {
  const form = one(`#${name} form`);
  form.reset();
  refuse("", form.querySelector(".fault"));
  for (const [key, value] of Object.entries(values)) if (form.elements[key]) form.elements[key].value = value;
  form.parentNode.showModal();
}

async function pickColumn(button) {
  const key = JSON.parse(button.dataset.key);
  const dialog = one("#columns");
  const response = await fetch(`columns?${new URLSearchParams({ role: key[1] })}`);
  dialog.innerHTML = await response.text();
  dialog.onclick = ({ target }) => {
    const column = target.closest(".column");
    if (!column) return;
    dialog.close();
    send({ do: button.dataset.pick, key, log: column.dataset.log, value: column.value });
  };
  dialog.oninput = ({ target }) => {
    for (const column of dialog.querySelectorAll(".column")) {
      column.hidden = !column.textContent.toLowerCase().includes(target.value.toLowerCase());
    }
  };
  dialog.showModal();
}

function pickMarker(dot) {
  const roles = [...document.querySelectorAll("[name=picking]")];
  const index = roles.findIndex((role) => role.checked);
  send({ do: "marker", key: ["markers", roles[index].value, 0], value: dot.dataset.marker });
  if (roles[index + 1]) roles[index + 1].checked = true;
}

document.addEventListener("click", (event) => {
  const { target } = event;
  const link = target.closest("a[href]:not([target])");
  if (link && sending) {
    // The click ended some typing, and that change must arrive before the page is left.
    event.preventDefault();
    queue.then(() => location.assign(link.href));
  }
  const button = target.closest("button, [data-marker], #refusal");
  if (!button) return;
  const data = button.dataset;
  if (button.id === "refusal") refuse("");
  else if (data.do && (!data.confirm || confirm(data.confirm))) send(actionOf(button, button.value), data);
  else if (data.pick) pickColumn(button).catch(lost);
  else if (data.marker) pickMarker(button);
  else if (data.accept) ask("accept", { value: data.accept });
  else if ("close" in data) button.closest("dialog").close();
});

page.addEventListener("input", ({ target }) => {
  if (!target.closest("[data-do=set]")) return;
  target.setAttribute("data-typing", "");
  // The click on Save is what ends the typing, so the button must be ready for it.
  Object.assign(one("#save"), { disabled: false }).dataset.do = "save";
});

page.addEventListener("change", ({ target }) => {
  const holder = target.closest("[data-do]");
  if (!holder) return;
  target.removeAttribute("data-typing");
  const input = holder.querySelector("input, textarea") ?? target;
  const value = input.type === "checkbox" ? String(input.checked) : input.value;
  const unit = holder.querySelector("[name=unit]")?.value ?? "";
  if (value || target === input) send({ ...actionOf(holder, value), unit }, holder.dataset);
});

document.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  const given = [...new FormData(form)].filter(([, value]) => value !== "");
  event.submitter.disabled = true;
  const box = form.querySelector(".fault");
  const done = await send({ do: form.dataset.do, ...Object.fromEntries(given) }, { box });
  event.submitter.disabled = false;
  if (done) form.parentNode.close();
});

if ("running" in page.dataset) refresh().catch(lost);
