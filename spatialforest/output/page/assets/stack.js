/* A site's unit cost as one bar, with its parts and their sum. The parts come as whole numbers of the last decimal. */
function drawStack(parent, { title, parts, decimals }, unit, values) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const written = (value) => (value / 10 ** decimals).toLocaleString("en", digits).replace("-", "−");
  const box = add(parent, "div", "sf-stack");
  add(box, "h5", "", `${title}, ${unit}`);
  const bar = add(box, "div", "sf-bar"), table = add(box, "table");
  parts.forEach(([name, background], number) => {
    if (!values[number]) return;
    if (values[number] > 0) Object.assign(add(bar, "i").style, { background, flexGrow: values[number] });
    const row = add(table, "tr"), label = add(row, "td");
    add(label, "i").style.background = background;
    label.append(name);
    add(row, "td", "", written(values[number]));
  });
  const total = add(table, "tr", "sf-total");
  add(total, "td", "", "Total");
  add(total, "td", "", written(values.reduce((sum, value) => sum + value)));
}
