/* What the card of a picked feature says: its figures, its costs, its course over the years and its dealings. */
const [SUPPLIERS, CUSTOMERS] = ["#0f7a3d", "#7a2fb5"];

function drawCard(view, box, layer, feature, dealings) {
  const MOST_PARTNERS = 5;
  const { data, year } = view, several = data.facets.names.length > 1;
  const productName = (id) => data.facets.names.find(([each]) => each === id)[1];
  const ownUnit = (unit) => unit.split(data.ownUnit).join(feature.unit ?? data.ownUnit);
  const figures = new Map(layer.fields
    .map(([title, unit, name], number) => [name, [title, feature.rows[year][FIGURES + number], ownUnit(unit)]])
    .filter(([, [, figure]]) => figure));

  function take(name) {
    const cells = figures.get(name);
    figures.delete(name);
    return cells?.slice(1).join(" ").trim();
  }

  function addIdleness() {
    const [why, start, best] = ["why_idle", "start_price", "gate_price"].map(take);
    if (!why) return;
    const note = add(box, "p", "sf-idle");
    add(note, "strong", "", `Idle: ${why}.`);
    if (start) note.append(` To start, it needs ${start} at its gate.`);
    if (start && best) note.append(` The best price in reach leaves it ${best}.`);
  }

  function addFigures() {
    const table = add(box, "table");
    for (const [title, figure, unit] of figures.values()) {
      const row = add(table, "tr");
      add(row, "td", "", title);
      const cell = add(row, "td", "", figure);
      if (unit || figure.length < 13) add(row, "td", "", unit);
      else cell.colSpan = 2;
    }
  }

  function addDealings({ lines, buys, deals }) {
    const product = lines.facet && !layer.facet && several ? `: ${productName(lines.facet)}` : "";
    const change = lines.fields[0][2] === "volume" ? "" : ` (${lines.fields[0][0].toLowerCase()})`;
    add(box, "h5", "", `${buys ? "Suppliers" : "Customers"}${product}${change}`).style.color = buys ? SUPPLIERS : CUSTOMERS;
    const table = add(box, "table");
    const addRow = ({ line, title, partner }) => {
      const row = add(table, "tr");
      if (partner) addButton(add(row, "td"), "sf-link", title, () => view.pick(partner.layer, partner.feature, { fit: true }));
      else add(row, "td", "", title);
      add(row, "td", "", line.rows[year][FIGURES]);
      add(row, "td", "", lines.fields[0][1]);
    };
    deals.slice(0, MOST_PARTNERS).forEach(addRow);
    if (deals.length <= MOST_PARTNERS) return;
    const more = addButton(box, "sf-link", `and ${deals.length - MOST_PARTNERS} more`, () => {
      deals.slice(MOST_PARTNERS).forEach(addRow);
      (table.rows[MOST_PARTNERS].querySelector("button") ?? box.parentElement).focus();
      more.remove();
    });
  }

  add(box, "h4", "", view.sites.titleOf(layer, feature));
  if (layer.facet && several) add(box, "h5", "", `${layer.title}: ${productName(layer.facet)}`);
  addIdleness();
  addFigures();
  const usual = view.firstView(layer.name, layer.facet), number = layer.features.indexOf(feature);
  const costs = usual.stack && usual.features[number].rows[year].at(-1);
  if (costs) drawStack(box, usual.stack, ownUnit(usual.stack.unit), costs);
  for (const { titles, unit, lines } of usual.histories) {
    drawHistory(box, titles, ownUnit(unit), lines.map((line) => line[number]), data.years, year);
  }
  dealings.forEach(addDealings);
}
