/* On paper the map has a size of its own, with its legend and any card beneath it. Leaflet must be told of both. */
function prepareForPaper(view) {
  const { map, legend } = view, frame = map.getContainer(), card = frame.querySelector(".sf-card");
  const corner = legend.parentElement, beneath = document.querySelector(".map-foot");
  let screen = null;

  window.addEventListener("beforeprint", () => {
    if (screen) return;
    screen = { centre: map.getCenter(), zoom: map.getZoom(), open: legend.open };
    const seen = map.getBounds(), lit = view.litBounds();
    const product = view.data.facets.names.find(([id]) => id === view.facet);
    if (view.data.facets.names.length > 1) add(beneath, "p", "", `${view.data.facet}: ${product[1]}`);
    beneath.append(Object.assign(legend, { open: true }), card);
    document.body.classList.add("on-paper");
    map.invalidateSize({ animate: false });
    if (lit.isValid()) map.fitBounds(lit, { padding: [30, 30], maxZoom: screen.zoom, animate: false });
    else if (screen.zoom <= view.wholeZoom) view.showAll();
    else map.fitBounds(seen, { animate: false });
  });

  window.addEventListener("afterprint", () => {
    if (!screen) return;
    corner.append(Object.assign(legend, { open: screen.open }));
    frame.append(card);
    beneath.replaceChildren();
    document.body.classList.remove("on-paper");
    map.invalidateSize({ animate: false }).setView(screen.centre, screen.zoom, { animate: false });
    screen = null;
  });
}
