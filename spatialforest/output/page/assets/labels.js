/* Sites' names. Each takes the first side of its site that is free and in view, and is dropped if none is. */
function addLabels(view) {
  const MOST = 300;
  const { map, data } = view, labels = L.layerGroup().addTo(map);

  function draw() {
    labels.clearLayers();
    const sites = data.layers.filter((layer) => layer.on && layer.labelled && view.inView(layer)).flatMap(view.present)
      .filter((site) => map.getBounds().contains(site.spot)).slice(0, MOST);
    const spots = sites.map((site) => map.latLngToContainerPoint(site.spot).add([0, (site.place ?? 0) * SQUARE_STEP]));
    const open = L.bounds([0, 0], map.getSize().subtract([view.legendWidth(), 0]));
    const taken = spots.map(({ x, y }) => L.bounds([x - 6, y - 6], [x + 6, y + 6]));
    sites.forEach((site, number) => {
      const spot = spots[number], width = site.title.length * 6.2;
      const gap = Math.max(site.rows[view.year][SIZE] / 2, 6) + 3, above = -gap - 14;
      const sides = [[gap + 1, -7], [-gap - 1 - width, -7], [-width / 2, gap], [-width / 2, above], [-6, gap], [-6, above]];
      const box = sides.map((side) => L.bounds(spot.add(side), spot.add(side).add([width, 14])))
        .find((free) => open.contains(free) && !taken.some((other) => other.overlaps(free)));
      if (!box) return;
      taken.push(box);
      const iconAnchor = map.latLngToContainerPoint(site.spot).subtract(box.getCenter());
      const icon = L.divIcon({ html: add(null, "span", "", site.title), className: "sf-label", iconSize: [0, 0], iconAnchor });
      labels.addLayer(L.marker(site.spot, { icon, interactive: false, keyboard: false }));
    });
  }

  map.on("moveend", draw);
  return draw;
}
