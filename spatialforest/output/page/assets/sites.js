/* Finds a site by its id, and those that it deals with. An id means something only within its own layer. */
function indexSites(view) {
  const MOST_LISTS = 8; // of a site's dealings. With more, it has only those of the product in view
  const { layers, unplaced } = view.data, known = new Map();
  const within = (name) => known.get(name) ?? known.set(name, new Map()).get(name);
  for (const [name, id, title] of unplaced) within(name).set(id, { title, views: [] });
  for (const layer of layers.filter((each) => each.site)) {
    const sites = within(layer.site);
    for (const feature of layer.features) {
      const [id] = feature.key ?? [];
      if (!sites.has(id)) sites.set(id, { title: feature.title || id, views: [] });
      sites.get(id).views.push({ layer, feature });
    }
  }

  const title = (name, id) => within(name).get(id)?.title ?? id;

  /* The site as it is drawn now, or else in its own layer. There is none if it has no place, or is gone in this year. */
  function find(name, id) {
    const views = (within(name).get(id)?.views ?? []).filter(({ feature }) => view.year in feature.rows);
    return views.find(({ layer }) => layer.on && !layer.section.hidden) ?? views.find(({ layer }) => layer.name === name);
  }

  function titleOf(layer, feature) {
    if (!layer.ends.length) return feature.title || [layer.title, ...(feature.key ?? []).slice(1)].join(": ");
    return layer.ends.map((name, end) => title(name, feature.key[end])).filter(Boolean).join(" → ");
  }

  /* For each layer of lines between sites: those that start or end at this one, largest first, with their other ends. */
  function dealings(layer, feature) {
    const usual = layers.filter((lines) => lines.ends.length && lines === view.firstView(lines.name, lines.facet));
    const all = usual.flatMap((lines) => lines.ends.flatMap((name, end) => {
      if (name !== layer.site || !feature.key) return [];
      const own = view.present(lines).filter((line) => line.key[end] === feature.key[0]);
      own.sort((a, b) => a.rows[view.year].at(-1) - b.rows[view.year].at(-1));
      const deals = own.map((line) => {
        const other = line.key.findIndex((id, number) => id && number !== end);
        return { line, title: title(lines.ends[other], line.key[other]), partner: find(lines.ends[other], line.key[other]) };
      });
      return { lines, buys: end > 0, deals };
    })).filter(({ deals }) => deals.length).sort((a, b) => b.buys - a.buys);
    return layer.facet || all.length > MOST_LISTS ? all.filter(({ lines }) => view.inView(lines)) : all;
  }

  return { find, titleOf, dealings };
}
