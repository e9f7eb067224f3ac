/* Picking a feature opens its card, fades the map, and lights its suppliers, its customers and their routes. */
function addSelection(view) {
  const INK = "#111418", WARNED = "#d9480f";
  const { map, data } = view, frame = map.getContainer();
  const panes = { areas: addPane(map, "sf-lit-areas", 470), lines: addPane(map, "sf-lit-lines", 475), points: addPane(map, "sf-lit-points", 480) };
  const lit = L.featureGroup().addTo(map);
  const card = Object.assign(add(frame, "aside", "sf-panel sf-card"), { hidden: true, tabIndex: -1 });
  card.setAttribute("aria-label", "The figures of what is picked");
  L.DomEvent.disableClickPropagation(card).disableScrollPropagation(card);
  L.DomEvent.on(card, "click", L.DomEvent.stopPropagation); // a button that redraws the card is no longer seen to be in it
  let picked = null, opener = null;

  function clear() {
    picked = null;
    lit.clearLayers();
    card.hidden = true;
    frame.classList.remove("sf-picking");
  }

  function close() {
    const hadFocus = card.contains(document.activeElement);
    clear();
    if (hadFocus) (opener ?? frame).focus();
    opener = null;
  }

  function open() {
    clear();
    card.replaceChildren();
    addButton(card, "sf-close", "×", close).setAttribute("aria-label", "Close");
    frame.classList.add("sf-picking");
    card.hidden = false;
    return add(card, "div", "sf-popup");
  }

  function lightSite({ layer, feature }, color, className) {
    const area = { pane: panes.areas, weight: 1.5, ...(color !== INK && { color: "#fff", fillColor: color === SUPPLIERS ? "#a5d6b2" : "#d4b9ea", fillOpacity: 0.85 }) };
    const look = isPoint(feature) ? { pane: panes.points, weight: 2.5, fillOpacity: 1 } : area;
    lit.addLayer(symbol(view, layer, feature, { color, ...look, className, interactive: false }));
  }

  /* Along its real route if the page has that, and else as a dashed straight line. */
  function lightLine(line, color, weight) {
    const look = { pane: panes.lines, color, weight, interactive: false };
    if (line.route) lit.addLayer(L.polyline(line.route.map((piece) => data.pieces[piece]), { ...look, className: "sf-route" }));
    else if (line.shape.length) lit.addLayer(new Arrow(line.shape, { ...look, dashArray: "7 5", className: "sf-straight" }));
  }

  function light(layer, feature, dealings) {
    const done = new Set(); // a partner may deal in several products
    for (const { buys, deals } of dealings) {
      for (const { line, partner } of deals) {
        lightLine(line, buys ? SUPPLIERS : CUSTOMERS, 2 + line.rows[view.year][SIZE] / 3);
        if (partner && !done.has(partner.feature)) lightSite(partner, buys ? SUPPLIERS : CUSTOMERS, buys ? "sf-supplier" : "sf-customer");
        done.add(partner?.feature);
      }
    }
    if (layer.geometry !== "line") return lightSite({ layer, feature }, INK, "sf-picked");
    if (!layer.ends.length) return lit.addLayer(L.polyline(feature.shape, { pane: panes.lines, color: INK, weight: 4, interactive: false }));
    lightLine(view.firstView(layer.name, layer.facet).features[layer.features.indexOf(feature)], INK, 3.5);
    layer.ends.forEach((name, end) => {
      const site = view.sites.find(name, feature.key[end]);
      if (site) lightSite(site, end ? CUSTOMERS : SUPPLIERS, end ? "sf-customer" : "sf-supplier");
    });
  }

  /* The map moves only if it is asked to, or if something that is lit is hidden or out of view. */
  function reveal(always) {
    const bounds = lit.getBounds();
    if (!bounds.isValid()) return;
    const padding = view.padding(card), size = map.getSize();
    const free = L.bounds(L.point(padding.paddingTopLeft).subtract([20, 20]), size.subtract(padding.paddingBottomRight).add([20, 20]));
    const seen = [bounds.getNorthWest(), bounds.getSouthEast()].every((corner) => free.contains(map.latLngToContainerPoint(corner)));
    const closest = view.wholeZoom + (bounds.getNorthWest().equals(bounds.getSouthEast()) ? 1.5 : 4); // a lone site needs its setting
    if (always || !seen) map.fitBounds(bounds, { ...padding, maxZoom: always ? closest : map.getZoom(), animate: false });
  }

  function show(layer, feature) {
    const dealings = view.sites.dealings(layer, feature);
    drawCard(view, open(), layer, feature, dealings);
    light(layer, feature, dealings);
    picked = { layer, feature };
  }

  function comeTo(from) {
    opener = from ?? opener;
    if (from) frame.scrollIntoView({ block: "center" });
    card.focus({ preventScroll: true });
  }

  /* `from` is the button outside the map that asked, to which closing the card returns. */
  view.pick = (layer, feature, { fit = false, from } = {}) => {
    show(layer, feature);
    reveal(fit);
    if (fit) comeTo(from);
    else opener = null;
  };

  /* After the year or the product has changed. */
  view.repick = () => {
    if (picked && view.year in picked.feature.rows && view.inView(picked.layer)) show(picked.layer, picked.feature);
    else clear();
  };

  /* Rings round the things that a warning is about. */
  view.mark = (title, spots, from) => {
    const box = open(), middle = L.latLngBounds(data.bounds).getCenter().lng;
    add(box, "h4", "", title);
    add(box, "p", "", spots.length > 1 ? `${spots.length.toLocaleString("en")} places are ringed.` : "Its place is ringed.");
    for (const { spot: [lat, lon], name } of spots) {
      const look = { pane: panes.points, radius: 9, color: WARNED, weight: 3, fillOpacity: 0.15, className: "sf-flagged", bubblingMouseEvents: false };
      lit.addLayer(L.circleMarker([lat, lon - 360 * Math.round((lon - middle) / 360)], look).bindTooltip(() => add(null, "span", "", name)));
    }
    reveal(true);
    comeTo(from);
  };

  view.litBounds = () => lit.getBounds();
  map.on("click", clear);
  document.addEventListener("keydown", (event) => event.key === "Escape" && close());
}
