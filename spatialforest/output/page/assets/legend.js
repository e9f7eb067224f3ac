/* The legend, with its switches for layers and its choice of product, and the slider of years. */
function addLegend(view) {
  const { map, data } = view, panel = addPanel(map, "topright", "details", "sf-legend");

  function addKey(parent, layer, text, colour, size, border = `1px solid ${data.ink.outline}`) {
    const key = add(parent, "div", "sf-key");
    const look = layer.geometry === "line"
      ? { width: "14px", height: `${size ?? 3}px` }
      : { width: `${size ?? 11}px`, height: `${size ?? 11}px`, border };
    const round = layer.geometry === "point" && layer.marker === "circle";
    if (layer.marker === "diamond") look.transform = "rotate(45deg) scale(0.71)";
    Object.assign(add(key, "i").style, look, { background: colour, opacity: layer.geometry === "area" ? 0.8 : 1, borderRadius: round ? "50%" : "0" });
    add(key, "span", "", text);
  }

  function addKeys(body, layer) {
    const { colour, size, flag } = layer.legend;
    if (colour) {
      add(body, "div", "sf-caption", colour.title);
      const keys = add(body, "div", layer.geometry === "line" && colour.labels.length < 5 ? "sf-keys sf-row" : "sf-keys");
      for (const [place, label] of colour.labels) addKey(keys, layer, label, layer.palette.at(place));
    }
    if (flag && layer.geometry === "line") addKey(body, layer, flag, data.ink.flag);
    else if (flag) addKey(body, layer, flag, "#fff", undefined, `2.5px solid ${data.ink.flag}`);
    if (size) {
      if (size.title !== colour?.title) add(body, "div", "sf-caption", size.title);
      const keys = add(body, "div", "sf-keys sf-row");
      const ink = !colour ? layer.palette[0] : layer.geometry === "line" ? "#777" : "#fff";
      for (const [pixels, label] of size.samples) addKey(keys, layer, label, ink, pixels);
    }
  }

  function addSwitch(title, on, change) {
    const section = add(panel, "section"), label = add(section, "label");
    const box = Object.assign(add(label, "input"), { type: "checkbox", checked: on });
    add(label, "span", "", title);
    const body = Object.assign(add(section, "div"), { hidden: !on });
    box.addEventListener("change", () => {
      body.hidden = !box.checked;
      change(box.checked);
    });
    return { section, body, box };
  }

  function switched(layer, on) {
    for (const other of data.layers.filter((each) => each.name === layer.name)) {
      other.on = other.box.checked = other.title === layer.title ? on : other.on && !on; // one view at a time
      other.body.hidden = !other.on;
    }
    view.draw(data.layers.filter((each) => each.name === layer.name || (each.site && each.site === layer.site)));
    if (on && layer.firstYear) view.turnTo({ year: data.years[0] });
  }

  const fit = () => { panel.style.maxHeight = `${map.getSize().y - 40}px`; };
  map.on("resize", fit);
  fit();
  panel.open = map.getSize().x > 700;
  add(panel, "summary", "", "Layers and legend");
  const choice = add(data.facets.names.length > 1 ? panel : null, "select", "sf-facets");
  choice.setAttribute("aria-label", data.facet);
  for (const [value, name] of data.facets.names) Object.assign(add(choice, "option", "", name), { value });
  choice.addEventListener("change", () => view.turnTo({ facet: choice.value }));
  for (const layer of data.layers.toSorted((a, b) => b.on - a.on)) {
    Object.assign(layer, addSwitch(layer.title, layer.on, (on) => switched(layer, on)));
    addKeys(layer.body, layer);
  }
  const tiles = L.tileLayer("https://{s}.tile.opentopomap.org/{z}/{x}/{y}.png", {
    maxNativeZoom: 17, opacity: 0.7, attribution: "© OpenStreetMap contributors, SRTM, © OpenTopoMap (CC-BY-SA)",
  });
  addSwitch("Online map", false, (on) => (on ? tiles.addTo(map) : tiles.remove()));
  add(panel, "div", "sf-hint", "Click anything on the map for its figures.");
  return { panel, update: () => { choice.value = view.facet; } };
}

function addYears(view) {
  const { years } = view.data, panel = addPanel(view.map, "bottomleft", "label", "sf-years"), shown = add(panel, "span");
  const slider = Object.assign(add(panel, "input"), { type: "range", min: 0, max: years.length - 1 });
  slider.setAttribute("aria-label", "Year");
  slider.addEventListener("input", () => view.turnTo({ year: years[slider.value] }));
  return {
    update() {
      shown.textContent = view.year < 1000 ? `Year ${view.year}` : view.year;
      slider.value = years.indexOf(view.year);
      slider.setAttribute("aria-valuetext", shown.textContent);
    },
  };
}
