/* Fills the page's tables, and ties them and its warnings to the map. A result that has no map has no `view`. */
function fillPage(tables, view) {
  for (const box of document.querySelectorAll("[data-table]")) {
    const table = tables[box.dataset.table], { name, title, keys, spots, columns } = table;
    const marks = (rows) => rows.filter((row) => spots[row])
      .map((row) => ({ spot: spots[row], name: columns.map(({ cells }) => cells[row]).filter(Boolean).join(", ") }));

    function lead(row) {
      if (view && keys?.[row]) return (from) => view.goTo(name, keys[row], from);
      if (view && spots?.[row]) return (from) => view.mark(marks([row])[0].name, marks([row]), from);
      return null;
    }

    const folded = box.closest("details.list");
    if (folded) folded.addEventListener("toggle", () => drawTable(box, table, lead), { once: true });
    else drawTable(box, table, lead);
    if (view && spots) {
      const all = (event) => view.mark(title, marks([...spots.keys()]), event.currentTarget);
      folded.before(addButton(null, "sf-link", "Show on the map", all));
    }
  }
  if (!view) return;

  /* The wheel scrolls the page, until the map is clicked or reached by the keyboard. */
  const { map } = view;
  map.scrollWheelZoom.disable();
  map.on("focus mousedown", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
  map.getContainer().setAttribute("aria-label", "Map. The arrow keys move it, and the tables below lead to its sites.");
  prepareForPaper(view);
}
