// The report's table of each reader's transition.
if (data.family.length) {
  const section = addSection("transition", "The transition");
  for (const reader of data.family) {
    const limits = ["min_stops", "max_stops", "min_length", "max_length"].map(
      (name) => `${name.replace("_", " ")} ${words(reader[name])}${reader.derived.includes(name) ? " (derived)" : ""}`);
    add(section, "p", `Reader ${reader.name}: ${limits.join(", ")}`);
    const titles = Object.keys(reader.cycles[0]).map((title) => title.replaceAll("_", " "));
    const rows = reader.cycles.map(({ exceeded, ...figures }) => [...Object.values(figures).map(words), exceeded.length]);
    const table = addTable(section, titles, rows);
    reader.cycles.forEach(({ exceeded }, index) => { table.rows[index + 1].lastChild.title = exceeded.join("\n"); });
  }
}
