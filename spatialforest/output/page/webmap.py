"""The Folium map."""

from importlib.resources import files
from pathlib import Path

import folium
from branca.element import Element, Figure, MacroElement
from jinja2.utils import htmlsafe_json_dumps
from xstatic.pkg import leaflet

from spatialforest.output.contents import Contents
from spatialforest.output.page.map_data import map_data

_SCRIPTS = [
    f"{name}.js"
    for name in ("elements", "symbols", "sites", "history", "stack", "card", "selection", "labels", "legend", "map")
]
_STYLES = ["map.css", "card.css"]


def asset(name: str) -> str:
    """One of the files in `assets/`."""
    return (files("spatialforest.output.page") / "assets" / name).read_text(encoding="utf-8")


class _Verbatim(Element):
    """Text that goes into the page as it is. Branca would run it as a template, a user's `{{name}}` and all."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **_: object) -> str:
        return self.text


class _Drawing(MacroElement):
    """The call that draws the result on its map, once that exists."""

    def __init__(self, script: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.script = script

    def render(self, **_: object) -> None:  # type: ignore[override]
        figure_of(self).script.add_child(_Verbatim(self.script), name=self.get_name())


def figure_of(element: Element) -> Figure:
    """The document that holds `element`."""
    root = element.get_root()
    if not isinstance(root, Figure):
        raise TypeError("The map is not in a folium Figure.")
    return root


def libraries() -> str:
    """Leaflet and our own script and styles, for the head of a page."""
    library = Path(leaflet.BASE_DIR)
    script = (library / "leaflet.js").read_text(encoding="utf-8").split("//# sourceMappingURL")[0]
    style = (library / "leaflet.css").read_text(encoding="utf-8")
    own, style = "".join(map(asset, _SCRIPTS)), style + "".join(map(asset, _STYLES))
    return f"<style>{style}</style><script>{script}</script><script>{own}</script>"


def folium_map(contents: Contents) -> folium.Map | None:
    """The result's map, or None if nothing has a place.

    It needs none of Folium's links. It keeps those that are not Leaflet's, for the markers that a user may add.
    """
    data = map_data(contents)
    if data is None:
        return None
    chart = folium.Map(tiles=None, control_scale=True, zoom_snap=0.1)
    chart.default_js = [link for link in chart.default_js if link[0] != "leaflet"]
    chart.default_css = [link for link in chart.default_css if link[0] != "leaflet_css"]
    figure_of(chart).header.add_child(_Verbatim(libraries()), name="spatialforest")
    payload = htmlsafe_json_dumps(data, separators=(",", ":"), ensure_ascii=False)
    chart.add_child(_Drawing(f"\nvar resultView = drawResult({chart.get_name()}, {payload});\n"))
    return chart
