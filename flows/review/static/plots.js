// The histories and loops. The server draws them for each window of time; this tells it which.

import { ask, lost, one, refuse } from "./review.js";

const [histories, loops] = [one("#histories"), one("#loops")];
const CONFIG = { displayModeBar: false, responsive: true, showTips: false };
const DRAG = { zoom: "zoom", pan: "pan", set_point: "pan" };
const tool = () => one("[name=tool]:checked");
let span = null;
let drawn = null;
let turn = 0;

async function draw() {
  const mine = ++turn;
  const query = new URLSearchParams({ loop: one("#loop").value, ...(span && { start: span[0], end: span[1] }) });
  for (const box of document.querySelectorAll("#shown :checked")) query.append("show", box.value);
  histories.setAttribute("aria-busy", true);
  const answer = await fetch(`figures?${query}`).then((response) => response.json(), lost);
  if (mine !== turn || !answer) return;
  if (answer.error) return refuse(answer.error);
  drawn = answer;
  drawn.histories.layout.dragmode = DRAG[tool().value] ?? "select";
  await Plotly.react(histories, { ...drawn.histories, config: { ...CONFIG, doubleClick: false } });
  await Plotly.react(loops, { ...drawn.loops, config: CONFIG });
  one("#detail").textContent = drawn.detail;
  one("#help").textContent = tool().dataset.help;
  if (mine === turn) histories.removeAttribute("aria-busy");
}

function show(start, end) {
  const [first, last] = drawn.whole;
  span = start === undefined || (start <= first && end >= last) ? null : [start, end];
  draw();
}

// With enough on each side to see what is normal there.
function goTo(start, end) {
  const margin = Math.max(end - start, 25 * drawn.step);
  const [first, last] = drawn.whole;
  show(Math.max(start - margin, Math.min(first, start)), Math.min(end + margin, Math.max(last, end)));
}

function mendRange({ range } = {}) {
  if (!range) return;
  const axis = Object.keys(range).find((name) => name.startsWith("y"));
  const row = drawn.rows[(Number(axis.slice(1)) || 1) - 1];
  const [left, right] = span ?? drawn.whole;
  const digits = Math.min(Math.max(Math.ceil(-Math.log10((right - left) / 1000)), 0), 12);
  const [start, end] = [...range.x].sort((a, b) => a - b).map((time) => Number(time.toFixed(digits)));
  const dialog = one(`#${tool().value}`);
  for (const words of dialog.querySelectorAll("[data-says]")) words.textContent = row[words.dataset.says];
  for (const scope of dialog.querySelectorAll(".scope")) scope.hidden = scope.dataset.needs && !row[scope.dataset.needs];
  const scope = dialog.querySelector(".scope:not([hidden]) input")?.value;
  ask(dialog.id, { start, end, value: row.name, scope });
}

function setPoint(time) {
  const curve = drawn.loops.data[1];
  const load = curve?.y[nearest(curve.customdata, time)];
  const ways = [...one("#set_point [name=direction]").options].map((option) => option.value);
  ask("set_point", { start: time, direction: load < 0 ? ways.at(-1) : ways[0] });
}

function nearest(times, time) {
  return times.reduce((best, each, index) => (Math.abs(each - time) < Math.abs(times[best] - time) ? index : best), 0);
}

await draw();
histories.on("plotly_relayout", (event) => {
  if ("xaxis.range[0]" in event || "xaxis.range[1]" in event) show(...histories.layout.xaxis.range);
});
histories.on("plotly_doubleclick", () => show());
histories.on("plotly_selected", mendRange);
histories.on("plotly_click", ({ points }) => tool().value === "set_point" && setPoint(points[0].x));
histories.on("plotly_hover", ({ points }) => {
  const times = drawn.loops.data[1]?.customdata;
  if (times?.length) Plotly.Fx.hover(loops, [{ curveNumber: 1, pointNumber: nearest(times, points[0].x) }]);
});
histories.on("plotly_unhover", () => Plotly.Fx.unhover(loops));
loops.on("plotly_click", ({ points: [{ customdata: time }] }) => {
  const near = (drawn.whole[1] - drawn.whole[0]) / 100;
  if (tool().value === "set_point") setPoint(time);
  else goTo(time - near, time + near);
});

one("#page").addEventListener("changed", draw);
for (const dialog of document.querySelectorAll("dialog")) dialog.addEventListener("close", draw);
for (const id of ["#tools", "#shown", "#loop"]) one(id).addEventListener("change", draw);
one("#whole").addEventListener("click", () => show());
one("#zoom-out").addEventListener("click", () => goTo(...(span ?? drawn.whole)));
one("#cycle").addEventListener("change", ({ target }) => {
  const { start, end } = target.selectedOptions[0].dataset;
  if (start) show(Number(start), Number(end));
  target.value = "";
});
document.addEventListener("click", ({ target }) => {
  if (!target.closest("#shown")) one("#shown").open = false;
  const notice = target.closest(".leads");
  if (!notice || target.closest("a, [data-accept]")) return;
  for (const box of document.querySelectorAll("#shown input")) box.checked ||= box.value === notice.dataset.history;
  const { start, end } = (target.closest("[data-start]") ?? notice).dataset;
  if (start) goTo(Number(start), Number(end));
  else show();
});
