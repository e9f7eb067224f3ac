"""What-ifs, from selections and from shapes drawn on the canvas."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any, Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer

from spatialforest_qgis.description import Model, Role
from spatialforest_qgis.mapping import mapped
from spatialforest_qgis.project.results import ROLE
from spatialforest_qgis.project.shapes import crs_name, in_degrees, simplified, spot_on
from spatialforest_qgis.project.snapshot import Snapshot, digest
from spatialforest_qgis.state import Closing, Draft, Pick, WhatIf
from spatialforest_qgis.values import shown
from spatialforest_qgis.work import PluginError

_NAMED = 3  # features that a what-if's words name
_EDGE_PIECES = 20  # so that an edge keeps, in degrees, the course that it was drawn with


def closings(model: Model, draft: Draft) -> list[WhatIf]:
    """A what-if for the selection in each of the study's layers, and in each result that shows one. It is cleared."""

    def closing(role: Role) -> dict[str, Any]:
        # A mill's kind may be the only maker of a product, and with no terminal left loads would change mode anywhere.
        stays = (model.name, role.name) == ("industry", "mills") and (model.preset or draft.picks.get("recipes"))
        return (
            {"set": {"capacity": 0}} if stays or (role.name == "terminals" and model.has_trucks) else {"remove": True}
        )

    return _of_selections(model, draft, model.roles, closing, "Close {}")


def alterations(model: Model, draft: Draft, roles: Collection[str], values: dict[str, Any], words: str) -> list[WhatIf]:
    """The same, to give `values` to the selected features of `roles`. In `words`, `{}` stands for the features."""
    return _of_selections(model, draft, roles, lambda _: {"set": dict(values)}, words)


def any_selected(model: Model, draft: Draft, roles: Collection[str]) -> bool:
    """Whether some feature of `roles` is selected."""
    return any(role.name in roles for role, *_ in _selections(model, draft))


def _of_selections(
    model: Model, draft: Draft, roles: Collection[str], action: Callable[[Role], dict[str, Any]], words: str
) -> list[WhatIf]:
    found = []
    closed = {
        key for earlier in draft.what_ifs if earlier.closing and earlier.closes for key in earlier.closing.digests
    }
    for role, layer, pick in _selections(model, draft):
        if role.name not in roles:
            continue
        columns = Snapshot(layer).columns
        headers = mapped(role, columns, pick.options.get("columns", {}) if pick else {})
        naming = [headers[name] for name in ("name", "id") if name in headers]
        keyed = {digest(feature, naming or columns): feature for feature in layer.selectedFeatures()}
        layer.removeSelection()
        if not (keyed := {key: feature for key, feature in keyed.items() if key not in closed}):
            continue
        placed = [feature.geometry() for feature in keyed.values() if feature.hasGeometry()]
        shapes = [in_degrees(simplified(shape), layer.crs()).asWkt(6) for shape in placed]
        said = words.replace("{}", _words(role, list(keyed.values()), naming))
        what_if = WhatIf(said, {"layer": role.name, **action(role)}, shapes)
        what_if.closing = Closing(layer.id(), naming or columns, list(keyed))
        if not pick:  # a result has the engine's ids, but those may be row numbers, which a filter would change
            what_if.edit["ids"] = sorted({str(feature["id"]) for feature in keyed.values()})
            what_if.areas = {"within": [spot_on(shape, layer.crs()) for shape in placed]} if placed else {}
            what_if.crs = crs_name(layer.crs())
        found.append(what_if)
    if not found:
        raise PluginError(
            "Nothing is selected that is not closed already. Select features of the study or of a result."
        )
    return found


def _selections(model: Model, draft: Draft) -> Iterator[tuple[Role, QgsVectorLayer, Pick | None]]:
    picks = {pick.layer_id: (role, pick) for role, picks in draft.picks.items() for pick in picks}
    for layer in QgsProject.instance().mapLayers().values():
        name, pick = picks.get(layer.id(), (layer.customProperty(ROLE), None))
        named = isinstance(layer, QgsVectorLayer) and name in model.roles and model.roles[name].has_ids
        if named and layer.selectedFeatureCount():
            yield model.roles[name], layer, pick


def _words(role: Role, features: list[QgsFeature], naming: list[str]) -> str:
    count = len(features)
    names = list(dict.fromkeys(next((str(each[name]) for name in naming if each[name]), "") for each in features))
    some = f": {', '.join(names)}" if all(names) and len(names) <= _NAMED else ""
    return f"{count:,} {role.noun}{'s' * (count != 1)}{some}"


def addition(role: Role, point: QgsGeometry, crs: QgsCoordinateReferenceSystem, values: dict[str, Any]) -> WhatIf:
    """A new site at `point`."""
    place = in_degrees(point, crs)
    row = values | {"lon": round(place.asPoint().x(), 6), "lat": round(place.asPoint().y(), 6)}
    words = f"Add a {role.noun}" + (f": {values['name']}" if "name" in values else "")
    return WhatIf(words, {"layer": role.name, "add": [row]}, [place.asWkt(6)])


def protection(role: Role, polygon: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> WhatIf:
    """An area in which nothing is cut."""
    area = _outline(polygon, crs)
    return WhatIf("Protect an area", {"layer": role.name}, [area], {"protect": [area]})


def disturbance(polygon: QgsGeometry, crs: QgsCoordinateReferenceSystem, values: dict[str, Any]) -> WhatIf:
    """An area in which timber is killed."""
    for name in ("killed", "salvaged"):
        if not isinstance(share := values.get(name, 0), (int, float)) or not 0 <= share <= 1:
            raise PluginError(f"{name.capitalize()} is {shown(share)}. Give a share from 0 to 1, such as 0.6 for 60%.")
    for name in ("year", "lasts"):
        if not isinstance(count := values.get(name, 1), int) or count < 1:
            raise PluginError(f"{name.capitalize()} is {shown(count)}. Give a whole number, 1 or more.")
    words = f"Kill {values['killed'] * 100:g}% of the {values.get('product', 'timber')} in an area"
    words += f", and salvage {values['salvaged'] * 100:g}% of that" if values.get("salvaged") else ""
    edit: dict[str, Any] = {"disturb": {name: value for name, value in values.items() if name != "year"}}
    edit |= {"from_year": values["year"]} if "year" in values else {}
    area = _outline(polygon, crs)
    return WhatIf(words, edit, [area], {"disturb": [area]})


def _outline(polygon: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> str:
    return str(in_degrees(polygon.densifyByCount(_EDGE_PIECES), crs).asWkt(6))
