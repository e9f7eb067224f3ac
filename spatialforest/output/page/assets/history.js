/* A pop-up's small chart of some lines over the years, with a dot at the year in view. */
function drawHistory(parent, titles, unit, lines, years, year) {
  const [WIDTH, HEIGHT, LEFT, TOP, FOOT] = [250, 62, 40, 6, 14];
  const COLOURS = ["#3b6fb0", "#c8553d"];
  if (lines[0].every((value) => value === null)) return;
  const values = lines.flat().filter((value) => value !== null);
  const low = Math.min(0, ...values), high = Math.max(0, ...values) || 1;
  const x = (number) => LEFT + (number / (years.length - 1)) * (WIDTH - LEFT - 4);
  const y = (value) => TOP + ((high - value) / (high - low)) * (HEIGHT - TOP - FOOT);
  const brief = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;

  function add(into, tag, attributes, text = "") {
    const element = into.appendChild(L.SVG.create(tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return element;
  }

  const box = L.DomUtil.create("div", "sf-history", parent), heading = L.DomUtil.create("h5", "", box);
  titles.forEach((title, number) => {
    const name = Object.assign(L.DomUtil.create("span", "", heading), { textContent: title });
    if (titles.length > 1) name.style.color = COLOURS[number];
    heading.append(number < titles.length - 1 ? " and " : `, ${unit}`);
  });
  const svg = add(box, "svg", { width: WIDTH, height: HEIGHT });
  for (const value of [low, high]) {
    add(svg, "line", { x1: LEFT, x2: WIDTH, y1: y(value), y2: y(value), stroke: "#d5d9de" });
    add(svg, "text", { x: LEFT - 5, y: y(value) + 3, "text-anchor": "end" }, brief(value));
  }
  add(svg, "text", { x: LEFT, y: HEIGHT - 2 }, years[0]);
  add(svg, "text", { x: WIDTH, y: HEIGHT - 2, "text-anchor": "end" }, years.at(-1));
  lines.forEach((line, number) => {
    const step = (value, at) => (value === null ? "" : `${(line[at - 1] ?? null) === null ? "M" : "L"}${x(at)} ${y(value)}h0`);
    const ink = { stroke: COLOURS[number], "stroke-width": 1.8, "stroke-linecap": "round", fill: "none" };
    add(svg, "path", { d: line.map(step).join(""), ...ink });
    const now = years.indexOf(year);
    if (line[now] !== null) add(svg, "circle", { cx: x(now), cy: y(line[now]), r: 2.8, fill: COLOURS[number] });
  });
}
