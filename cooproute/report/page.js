"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const shown = data.routes.map(() => true);
const config = { responsive: true, displaylogo: false, modeBarButtonsToRemove: ["select2d", "lasso2d", "sendChartToCloud"] };
const byId = (id) => document.getElementById(id);
const inPanel = (route) => !byId("panel").value || route.panel === Number(byId("panel").value);

// Plotly reads a few HTML tags in its labels.
const label = (text) => String(text).replace(/[&<>]/g, (c) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[c]);

function words(value) {
  if (typeof value === "number") return value.toLocaleString("en", { maximumSignificantDigits: 9, useGrouping: value >= 1e4 });
  if (Array.isArray(value)) return value.join(", ");
  if (value && typeof value === "object") {
    return Object.entries(value).map(([name, v]) => `--${name.replaceAll("_", "-")}${v === true ? "" : " " + v}`).join(" ");
  }
  return String(value ?? "");
}

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

// A family's own report.js runs after this script, and adds its sections with these.
function addSection(id, title, row = add(byId("family"), "div")) {
  row.className = "row";
  const section = add(row, "section");
  section.id = id;
  add(section, "h2", title);
  return section;
}

function addTable(parent, titles, rows) {
  const table = add(parent, "table"), head = add(table, "tr");
  for (const title of titles) add(head, "th", title);
  for (const cells of rows) {
    const row = add(table, "tr");
    for (const cell of cells) add(row, "td", cell);
  }
  return table;
}

function newTrace(style) {
  return { x: [], y: [], text: [], mode: "lines", hoverinfo: "text", ...style };
}

function extend(trace, points, text) {
  for (const [x, y] of [...points, [null, null]]) {
    trace.x.push(x);
    trace.y.push(y);
    trace.text.push(text);
  }
}

const streets = newTrace({ line: { color: "#d9dde3", width: 1 }, hoverinfo: "skip" });
const mapLayout = {
  showlegend: false, dragmode: "pan", hovermode: "closest", uirevision: "kept",
  margin: { l: 4, r: 4, t: 4, b: 4 },
  xaxis: { visible: false },
  yaxis: { visible: false, scaleanchor: "x", scaleratio: data.map?.aspect },
};

// The tasks that are left out, and the reload places. A diamond shows around a depot's square.
function landmarks() {
  const unserved = newTrace({ line: { color: "black", width: 2.5, dash: "2px,3px" } });
  const stops = newTrace({ mode: "markers", marker: { color: "#5b6675", size: 7, symbol: "x" } });
  const reloads = newTrace({ mode: "markers", marker: { color: "white", size: 18, symbol: "diamond", line: { color: "black", width: 1.5 } } });
  for (const [points, name] of data.map.unservedStreets ?? []) extend(unserved, points, `left out: ${label(name)}`);
  for (const [name, x, y] of data.map.unservedStops ?? []) extend(stops, [[x, y]], `left out: ${label(name)}`);
  for (const [name, x, y] of data.map.reloads ?? []) extend(reloads, [[x, y]], `reload place ${label(name)}`);
  return [unserved, stops, reloads];
}

// Routes of one colour share their traces, since thousands of traces would be slow.
function drawMap() {
  const many = data.routes.filter(inPanel).reduce((sum, route) => sum + route.stops, 0) > 2000;
  const layers = new Map(data.colours.map((color) => [color, {
    driven: newTrace({ line: { color, width: 1, dash: "4px,4px" }, opacity: 0.75 }),
    served: newTrace({ line: { color, width: many ? 1 : 2.5 } }),
    stops: newTrace({ mode: "markers", marker: { color, size: many ? 3 : 6 } }),
  }]));
  data.routes.forEach((route, index) => {
    if (!shown[index] || !inPanel(route)) return;
    const layer = layers.get(route.colour), who = label(route.name);
    for (const [points, served, name] of route.lines) {
      extend(served ? layer.served : layer.driven, points, name ? `${who}<br>${label(name)}` : who);
    }
    route.places.forEach(([name, x, y], order) => {
      const time = route.arrivals?.[order];
      const when = route.arrivals ? ` at ${words(typeof time === "number" ? Math.round(time * 100) / 100 : time)}` : "";
      extend(layer.stops, [[x, y]], `${who}, stop ${order + 1}${when}<br>${label(name)}`);
    });
  });
  const depot = newTrace({ mode: "markers", marker: { color: "black", size: 12, symbol: "square" } });
  for (const [name, x, y] of data.map.depots) extend(depot, [[x, y]], `depot ${label(name)}`);
  const traces = ["driven", "served", "stops"].flatMap((kind) => [...layers.values()].map((layer) => layer[kind]));
  traces.push(...landmarks());
  return Plotly.react("map", [streets, ...traces.filter((trace) => trace.x.length), depot], mapLayout, { ...config, scrollZoom: true });
}

function listRoutes() {
  const titles = { cost: "cost", load: "load", stops: "stops", served: "served", driven: "deadheads" };
  const columns = Object.keys(titles).filter((key) => key === "cost" || data.routes.some((route) => route[key]));
  const head = add(byId("routes").tHead, "tr");
  for (const title of [data.owner, ...columns.map((key) => titles[key])]) add(head, "th", title);
  const boxes = data.routes.map((route, index) => {
    const row = add(byId("routes").tBodies[0], "tr"), cell = add(add(row, "td"), "label"), box = add(cell, "input");
    Object.assign(box, { type: "checkbox", checked: true, hidden: !data.map });
    box.style.accentColor = route.colour;
    box.onchange = () => { shown[index] = box.checked; drawMap(); };
    cell.append(` ${route.label}`);
    for (const key of columns) add(row, "td", words(route[key]));
    return box;
  });
  for (const [id, state] of [["all", true], ["none", false]]) {
    byId(id).onclick = () => { shown.fill(state); boxes.forEach((box) => { box.checked = state; }); drawMap(); };
  }
}

function listPanels() {
  for (const [panel, name] of data.panels) add(byId("panel"), "option", name).value = panel;
  const filter = () => [...byId("routes").tBodies[0].rows].forEach((row, index) => { row.hidden = !inPanel(data.routes[index]); });
  byId("panels").hidden = false;
  byId("panel").onchange = () => { filter(); if (data.map) drawMap(); };
  filter();
}

function drawHistory() {
  const frame = { margin: { l: 70, r: 10, t: 30, b: 45 }, showlegend: true, legend: { orientation: "h", y: -0.25, yanchor: "top" } };
  const steps = Object.entries(data.progress).map(([name, [x, y]]) => (
    { x, y, name, mode: "lines", line: { shape: "hv", color: "#5b6675", width: 1.5, dash: name === "bound" ? "dot" : "solid" } }));
  const sources = [...new Set(data.improvements.map((row) => row[2]))].map((source, index) => {
    const rows = data.improvements.filter((row) => row[2] === source);
    return {
      x: rows.map((row) => row[0]), y: rows.map((row) => row[1]), text: rows.map((row) => `rank ${row[3]}`),
      name: `${label(source)} (${rows.length})`, mode: "markers", marker: { color: data.colours[index], size: 7 },
    };
  });
  Plotly.newPlot("convergence", [...steps, ...sources],
    { ...frame, xaxis: { title: { text: "seconds" }, rangemode: "tozero" }, yaxis: { title: { text: "cost" }, tickformat: "~r" } }, config);
  const roles = [...new Set(data.ranks.map((row) => row[1]))].map((role, index) => {
    const rows = data.ranks.filter((row) => row[1] === role);
    return {
      type: "bar", name: label(role || "worker"), marker: { color: data.colours[index] }, x: rows.map((row) => row[0]),
      y: rows.map(([, , busy, idle]) => (busy ? busy / (busy + idle) : 0)),
    };
  });
  Plotly.newPlot("ranks", roles, {
    ...frame, barmode: "stack",
    xaxis: { title: { text: "rank" }, dtick: Math.ceil(data.ranks.length / 16) },
    yaxis: { title: { text: "share of time at work" }, tickformat: ".0%", range: [0, 1] },
  }, config);
}

for (const [name, value] of Object.entries(data.facts)) {
  const fact = add(byId("facts"), "div");
  add(fact, "dt", name);
  add(fact, "dd", name === "seed" ? String(value) : words(value));
}
listRoutes();
if (data.panels.length) listPanels();
if (data.map) {
  for (const points of data.map.streets) extend(streets, points, "");
  // Unseen points give every panel the same frame.
  if (data.panels.length) for (const route of data.routes) for (const [, x, y] of route.places) extend(streets, [[x, y]], "");
  byId("attribution").textContent = data.map.attribution;
  const keys = { reloads: "Diamonds are reload places. ", unservedStops: "Crosses are stops that are left out. ", unservedStreets: "Dotted black streets are left out. " };
  for (const [name, key] of Object.entries(keys)) if (data.map[name]) byId("attribution").before(key);
  // Fixed axes keep the view still while routes are switched.
  drawMap().then(() => { mapLayout.xaxis.autorange = mapLayout.yaxis.autorange = false; });
} else {
  byId("map-section").replaceChildren();
  add(byId("map-section"), "p", "There is no map, since the input has no positions.");
  byId("switches").remove();
}
if (data.ranks.length) drawHistory();
else byId("history").remove();
