"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const off = new Set(); // the switches that are off
const isHidden = (name) => {
  const owners = data.switches.filter(([, names]) => names.includes(name));
  return owners.length > 0 && owners.every(([family]) => off.has(family));
};

function make(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// Tables

function setUpTable(box) {
  const scroll = box.querySelector(".scroll"), body = box.querySelector("tbody");
  const heads = [...box.querySelectorAll("th")], rows = [...body.rows];
  const search = box.querySelector("input");
  const methods = heads.flatMap((head, i) => (/^(method|against)$/.test(head.dataset.key) ? [i] : []));
  const texts = rows.map((row) => [...row.cells].map((cell) => cell.textContent));
  const byMethod = box.id === "values" || box.id === "gaps";

  function fit() {
    if (!box.open) return;
    scroll.classList.remove("cards");
    if (scroll.scrollWidth <= scroll.clientWidth + 1) return;
    for (const row of rows) heads.forEach((head, i) => (row.cells[i].dataset.title = head.textContent));
    scroll.classList.add("cards");
  }

  function filter() {
    const words = (search ? search.value : "").toLowerCase().split(/\s+/);
    rows.forEach((row, r) => {
      const text = texts[r].join(" ").toLowerCase();
      row.hidden = methods.some((i) => isHidden(texts[r][i])) || !words.every((w) => text.includes(w));
    });
    heads.forEach((head, i) => {
      if (!byMethod || !i) return;
      head.hidden = isHidden(head.textContent);
      for (const row of rows) row.cells[i].hidden = head.hidden;
    });
  }

  heads.forEach((head, i) => head.addEventListener("click", () => {
    const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heads) other.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const collator = new Intl.Collator("en", { numeric: true });
    const compare = head.classList.contains("t") ? collator.compare : (a, b) => a - b;
    const last = (r) => 2 * rows[r].classList.contains("mean") + (texts[r][i] === "-");
    const order = rows.map((_, r) => r);
    order.sort((a, b) => last(a) - last(b) || sign * compare(texts[a][i], texts[b][i]) || a - b);
    body.replaceChildren();
    for (const r of order) body.append(rows[r]);
  }));
  if (search) search.addEventListener("input", filter);
  box.addEventListener("toggle", fit);
  addEventListener("resize", fit);
  fit();
  return filter;
}

// Charts

// Plotly reads tags and entities in its texts.
const plain = (text) => text.replace(/[&<>%$]/g, (mark) => `&#${mark.charCodeAt(0)};`);
// A scale that is linear near 0 and logarithmic beyond.
const bent = (value) => (value === null ? null : Math.asinh((2 * value) / data.linearBelow));
const placed = (values, [, scale]) => (scale === "gap" ? values.map(bent) : values);

function axis([title, scale]) {
  const common = { title: { text: title, standoff: 6 }, automargin: true, zeroline: false, gridcolor: "#e4e7ec" };
  if (scale === "log") return { ...common, type: "log", dtick: 1, minor: { dtick: "D1", ticks: "inside" }, exponentformat: "none" };
  if (scale !== "gap") return common;
  const sizes = [0.01, 0.1, 1, 10, 100, 1000], ticks = [...sizes.map((size) => -size), 0, ...sizes];
  return { ...common, tickvals: ticks.map(bent), ticktext: ticks.map(String) };
}

function look(method) {
  const index = Math.max(0, data.switches.findIndex(([, names]) => names.includes(method)));
  const names = [...new Set(data.switches[index][1])].filter((name) => name !== data.switches[index][0]);
  const turn = Math.max(0, names.indexOf(method)) + Math.floor(index / data.colours.length);
  return { color: data.colours[index % data.colours.length], dash: ["solid", "dash", "dot", "dashdot"][turn % 4] };
}

function traces(chart, [method, x, y, low, high], place) {
  const line = { ...look(method), width: Math.max(1.2, 3.2 - 0.6 * place), shape: chart.kind === "steps" ? "hv" : "linear" };
  const name = plain(method), at = placed(x, chart.x);
  if (chart.kind === "boxes") {
    const box = { type: "box", name, x: at, line: { color: line.color, width: 1.5 }, marker: { size: 4 } };
    return [{ ...box, text: x.map((gap) => `${name}<br>${gap}`), hoverinfo: "text", hoveron: "points", boxpoints: x.length > 300 ? "outliers" : "all", pointpos: 0, jitter: 0.6 }];
  }
  const edge = { x: at, mode: "lines", line: { width: 0 }, hoverinfo: "skip" };
  const band = low ? [{ ...edge, y: placed(low, chart.y) }, { ...edge, y: placed(high, chart.y), fill: "tonexty", fillcolor: `${line.color}26` }] : [];
  const text = x.map((value, i) => `${name}<br>${chart.x[0]}: ${value}<br>${chart.y[0]}: ${y[i]}`);
  const mode = x.length === 1 ? "markers" : chart.kind === "points" ? "lines+markers" : "lines";
  return [...band, { name, x: at, y: placed(y, chart.y), text, hoverinfo: "text", mode, line, marker: { color: line.color, size: 8 } }];
}

function setUpChart(first) {
  const figure = make("figure", document.getElementById("charts"));
  const title = make("h3", figure, { textContent: first.title + " " });
  const plot = make("div", figure, { className: "plot" });
  make("figcaption", figure, { textContent: first.caption });
  plot.dataset.name = first.name;
  let chart = first;

  function draw() {
    const shown = chart.series.flatMap((series, place) => (isHidden(series[0]) ? [] : traces(chart, series, place)));
    const yaxis = chart.kind === "boxes" ? { type: "category", autorange: "reversed", automargin: true } : axis(chart.y);
    const budgets = chart.kind === "points" ? { tickvals: [...new Set(chart.series.flatMap((series) => series[1]))] } : {};
    const layout = { xaxis: { ...axis(chart.x), ...budgets }, yaxis, showlegend: false, margin: { l: 10, r: 10, t: 10, b: 10 }, font: { family: "system-ui, sans-serif" }, hovermode: "closest" };
    Plotly.react(plot, shown, layout, { displayModeBar: false, responsive: true, showTips: false });
  }

  if (first.name === "convergence" && data.instances.length) {
    const charts = [...new Set([first, ...data.instances])], choice = make("select", title, { id: "instance" });
    choice.setAttribute("aria-label", "Instance");
    title.firstChild.textContent = "Convergence on ";
    for (const one of charts) make("option", choice, { textContent: data.instances.includes(one) ? one.title : "all instances" });
    choice.addEventListener("change", () => { chart = charts[choice.selectedIndex]; draw(); });
  }
  return draw;
}

const charts = [...data.charts];
if (data.instances.length && !charts.some((chart) => chart.name === "convergence")) charts.push(data.instances[0]);
const updates = [
  ...[...document.querySelectorAll("details[id]")].map(setUpTable),
  ...charts.map(setUpChart),
];
updates.slice(updates.length - charts.length).forEach((draw) => draw());

data.switches.forEach(([family], index) => {
  const label = make("label", document.getElementById("controls"));
  make("input", label, { type: "checkbox", checked: true }).addEventListener("change", (event) => {
    event.target.checked ? off.delete(family) : off.add(family);
    updates.forEach((update) => update());
  });
  make("i", label).style.background = data.colours[index % data.colours.length];
  label.append(family);
});
if (data.charts.some((chart) => chart.kind === "points")) {
  const textContent = "A method's lines are solid for its best budget, and dashed for the others.";
  make("span", document.getElementById("controls"), { className: "note", textContent });
}
