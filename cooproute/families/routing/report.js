// Under the rules of a working day: each vehicle's day, its schedule, and the tasks left out.
if (data.family?.days.length) {
  const { days, dayTitles, schedules, scheduleTitles } = data.family;
  const scrolled = (section) => Object.assign(add(section, "div"), { className: "scroll" });
  const overview = addSection("days", "The working day");
  const section = addSection("schedule", "The schedule of ", overview.parentNode);
  const choice = add(section.firstChild, "select"), holder = scrolled(section);
  const rows = [...addTable(scrolled(overview), dayTitles, days).rows].slice(1);
  choice.setAttribute("aria-label", "vehicle");
  choice.onchange = () => {
    holder.replaceChildren();
    addTable(holder, scheduleTitles, schedules[choice.selectedIndex]);
    rows.forEach((row, index) => { row.style.background = index === choice.selectedIndex ? "#eef3f8" : ""; });
  };
  rows.forEach((row, index) => {
    add(choice, "option", days[index][0]);
    row.style.cursor = "pointer";
    row.onclick = () => { choice.selectedIndex = index; choice.onchange(); };
  });
  choice.onchange();
}
if (data.family?.unassigned.length) {
  const holder = add(addSection("unassigned", "Left out"), "div");
  holder.className = "scroll";
  for (const row of addTable(holder, ["task", "reason"], data.family.unassigned).rows) row.lastChild.style.textAlign = "left";
}
