"use strict";

const boards = JSON.parse(document.getElementById("plotted").textContent);
const [task, day, left, right] = ["task", "day", "left", "right"].map((id) =>
  document.getElementById(id),
);
// Okabe and Ito's colours, which most colour-blind readers tell apart.
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#222222"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up"];
const LOWEST_SCORE_DRAWN = -1;
const MOST_IN_LEGEND = 8;

// Plotly reads tags in any text that it draws.
const asText = (text) => text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
const shortened = (name) => (name.length > 24 ? `…${name.slice(-23)}` : name);
const colourAt = (index) => COLOURS[index % COLOURS.length];
const board = () => boards[task.selectedIndex];

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const byName = heading.cellIndex === 0;
  const before = heading.ariaSort ?? (byName ? "descending" : "ascending");
  const sign = before === "ascending" ? -1 : 1;
  const compare = (...rows) => {
    const [one, other] = rows.map((row) => row.cells[heading.cellIndex]);
    if (byName) return sign * one.textContent.localeCompare(other.textContent);
    const blanksLast = ("value" in other.dataset) - ("value" in one.dataset);
    return blanksLast || sign * (one.dataset.value - other.dataset.value) || 0;
  };
  body.append(...[...body.rows].sort(compare));
  for (const each of heading.parentElement.cells) each.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
}

function plot(element, traces, { xaxis, yaxis, ...layout }) {
  // Fixed ranges leave a finger free to scroll the page.
  const axis = { gridcolor: "#e8ebef", zeroline: false, fixedrange: true, automargin: true };
  Plotly.react(
    element,
    traces,
    {
      font: { family: "system-ui, sans-serif", size: 12 },
      margin: { l: 52, r: 10, t: 10, b: 24 },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      xaxis: { ...axis, ...xaxis },
      yaxis: { ...axis, ...yaxis },
      ...layout,
    },
    { responsive: true, displayModeBar: false },
  );
}

function points(x, y, more = () => ({})) {
  return board().entries.map((entry, index) => ({
    name: asText(shortened(entry.name)),
    x: [entry[x]],
    y: [entry[y]],
    mode: "markers",
    marker: {
      size: 11,
      color: colourAt(index),
      symbol: entry.yardstick ? "star-open" : SYMBOLS[index % SYMBOLS.length],
    },
    visible: entry.score < LOWEST_SCORE_DRAWN ? "legendonly" : true,
    ...more(entry),
  }));
}

function drawTradeOffs() {
  const { entries, currency, days, ceiling } = board();
  const comfort = document.getElementById("comfort");
  let [figure, caption, title] = entries.some((entry) => entry.discomfort)
    ? ["discomfort", "Cost against comfort", "Discomfort, K·h a day per room"]
    : ["violations", "Cost against violations, as there is no discomfort", "Violations, kWh a day"];
  if (days) title = title.replace("a day", "an episode");
  if (days && !entries.some((entry) => entry[figure]))
    [figure, caption, title] = ["peak_import", "Cost against the peak", "Peak import, kW"];
  comfort.previousElementSibling.textContent = caption;
  plot(comfort, points(figure, "cost"), {
    xaxis: { title: { text: title } },
    yaxis: { title: { text: asText(`Cost, ${currency} ${days ? "an episode" : "a day"}`) } },
  });
  const interval = ({ score, score_low: low, score_high: high }) => ({
    error_y: {
      visible: low !== null,
      array: [high - score],
      arrayminus: [score - low],
      thickness: 1,
    },
  });
  plot(document.getElementById("speed"), points("decision_ms", "score", interval), {
    xaxis: { title: { text: "Milliseconds a decision" }, type: "log", dtick: 1 },
    yaxis: { title: { text: "Score" } },
    shapes: ceiling !== null && ceiling < 1 ? [level("ceiling", ceiling)] : [],
  });
}

function level(text, y) {
  const line = { color: "#6b7480", width: 1, dash: "dash" };
  const label = { text, textposition: "start", font: { color: line.color } };
  return { type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line, label };
}

function panel(title, name, curves, range) {
  const figure = document.createElement("figure");
  const [caption, area] = ["figcaption", "div"].map((tag) => document.createElement(tag));
  caption.textContent = `${title}: ${name}`;
  figure.append(caption, area);
  document.getElementById("panels").append(figure);
  const isLong = board().days > 1;
  const end = isLong ? board().days : 24;
  const traces = Object.entries(curves).map(([curve, values], index) => ({
    name: asText(shortened(curve)),
    y: [...values, values.at(-1)], // the last step is drawn to its end
    dx: end / values.length,
    mode: "lines",
    line: { shape: "hv", width: 1.5, color: colourAt(index) },
  }));
  plot(area, traces, {
    xaxis: isLong ? { range: [0, end], fixedrange: false } : { range: [0, end], dtick: 3 },
    yaxis: { range },
    showlegend: traces.length <= MOST_IN_LEGEND,
    hovermode: "x unified",
  });
  area.on("plotly_relayout", () => zoomAllLike(area));
}

function zoomAllLike(leader) {
  const range = [...leader.layout.xaxis.range];
  for (const area of document.querySelectorAll("#panels figure > div")) {
    if (String(area.layout.xaxis.range) !== String(range)) Plotly.update(area, {}, { "xaxis.range": range });
  }
}

function rangeOf(panels) {
  const values = panels.flatMap((curves) => Object.values(curves).flat());
  const low = values.reduce((one, other) => Math.min(one, other), Infinity);
  const high = values.reduce((one, other) => Math.max(one, other), -Infinity);
  const margin = 0.05 * (high - low) || 1;
  return [low - margin, high + margin];
}

function drawDay() {
  const panels = document.getElementById("panels");
  panels.querySelectorAll("figure > div").forEach((area) => Plotly.purge(area));
  panels.replaceChildren();
  document.getElementById("zoom").hidden = !(board().days > 1);
  const chosen = [left, right].map((choice) => {
    const entry = board().entries[choice.selectedIndex];
    const { objective, failure } = entry.objectives[day.value] ?? {};
    const trace = entry.traces[day.value];
    choice.parentElement.nextElementSibling.textContent =
      (objective === undefined ? "" : `Objective ${objective.toFixed(2)} ${board().currency}.`) +
      (failure ? ` Failed, and finished by passive: ${failure}` : "") +
      (trace ? "" : " This result ships without curves. Score the policy yourself to see them.");
    return { name: entry.name, trace };
  });
  const shown = chosen.filter(({ trace }) => trace);
  for (const title of Object.keys(shown[0]?.trace ?? {})) {
    const range = rangeOf(shown.map(({ trace }) => trace[title]));
    for (const { name, trace } of shown) panel(title, name, trace[title], range);
  }
}

function offer(choice, texts, chosen) {
  choice.replaceChildren(...texts.map((text) => new Option(text)));
  choice.selectedIndex = Math.max(chosen, 0);
}

function showTask() {
  document.querySelectorAll(".board").forEach((section, index) => {
    section.hidden = index !== task.selectedIndex;
  });
  const { entries, rival } = board();
  const names = entries.map((entry) => entry.name);
  const leader = entries.findIndex((entry) => !entry.yardstick && entry.name !== rival);
  offer(day, Object.keys(entries[0].objectives), 0);
  offer(left, names, leader);
  offer(right, names, names.includes(rival) ? names.indexOf(rival) : names.length - 1);
  drawTradeOffs();
  drawDay();
}

for (const heading of document.querySelectorAll("thead th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
task.addEventListener("change", showTask);
for (const choice of [day, left, right]) choice.addEventListener("change", drawDay);
document.getElementById("plots").hidden = false;
showTask();
