// The report's table of signs, and beside it the chart of savings.
const { signs, savings } = data.family, signsRow = add(byId("family"), "div");
if (signs.length) {
  const box = add(addSection("signs", "Signs to change or put up: the day on which the right side is closed", signsRow), "div");
  const titles = ["name", "from", "to", "link", "today", "sign"];
  box.className = "scroll";
  addTable(box, titles, signs.map((sign) => titles.map((title) => String(sign[title] ?? ""))));
}
if (savings.length) {
  Object.assign(add(addSection("savings-section", "What changing signs saves", signsRow), "div"), { id: "savings", className: "chart" });
  Plotly.newPlot("savings", [{ x: savings.map(([x]) => x), y: savings.map(([, y]) => y), line: { color: data.colours[0] } }], {
    margin: { l: 70, r: 10, t: 30, b: 45 }, xaxis: { title: { text: "signs changed, at most" } }, yaxis: { title: { text: "distance saved, %" } },
  }, config);
}
