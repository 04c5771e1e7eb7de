// The report's Gantt chart.
if (data.family.timelines.length) {
  add(addSection("timetable", "The timetable"), "div").id = "gantt";
  const spells = data.family.timelines.flatMap((own, row) => own.map(([start, end, action, task, street]) => ({ row, start, end, action, task, street })));
  const traces = data.family.actions.map(([name, color]) => {
    const own = spells.filter((spell) => spell.action === name);
    return {
      type: "bar", orientation: "h", name, marker: { color, line: { width: 0 } }, hoverinfo: "text",
      y: own.map((spell) => spell.row), base: own.map((spell) => spell.start), x: own.map((spell) => spell.end - spell.start),
      hovertext: own.map((spell) => `${words(spell.start)} to ${words(spell.end)}: ${label(spell.task || name)}<br>${label(spell.street)}`),
    };
  });
  Plotly.newPlot("gantt", traces, {
    barmode: "overlay", height: 130 + 36 * data.routes.length, margin: { l: 70, r: 10, t: 30, b: 45 },
    legend: { orientation: "h", y: 1, yanchor: "bottom" }, xaxis: { title: { text: "time" } },
    yaxis: { autorange: "reversed", automargin: true, fixedrange: true, tickvals: data.routes.map((_, row) => row), ticktext: data.routes.map((route) => label(route.name)) },
  }, config);
}
