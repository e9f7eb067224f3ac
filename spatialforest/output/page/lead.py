"""The small tables that a comparison's page leads with."""

import re

from spatialforest.output.contents import OWN_UNIT, Contents, full_names, in_words, units_of


def biggest_changes(contents: Contents) -> dict[str, list[tuple[str, str]]]:
    """For each chart of changes, its caption, and the names and figures of the few sites that change most."""
    found: dict[str, list[tuple[str, str]]] = {}
    for name, table in contents.tables.items():
        layer = contents.layers[name]
        fields = [layer.fields[chart.values[0]] for chart in layer.charts if chart.kind == "changes"]
        for field in fields[: 1 if contents.format > 1 else None]:  # so that owners and buyers have room beside mills
            rows = table[(table["year"] == contents.years[-1]) & (table[field.name].abs() > 0)]
            rows = rows.loc[rows[field.name].abs().nlargest(3).index]
            figures = [in_words(field, value) for value in rows[field.name]]
            caption = re.sub(", (clear )?change", "", contents.viewing(layer, rows).caption(field))
            if OWN_UNIT in field.unit and len(units_of(layer, rows)) > 1:
                figures = [f"{text} ({unit})" for text, unit in zip(figures, rows["unit"], strict=True)]
            found[f"{layer.title}: {caption}"] = list(zip(full_names(contents, layer, rows), figures, strict=True))
    return dict([(caption, rows) for caption, rows in found.items() if rows][:5])
