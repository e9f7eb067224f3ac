"""`map.html`: one file that needs no network."""

from jinja2 import Environment, StrictUndefined

from spatialforest.output.charts import charts
from spatialforest.output.contents import Contents
from spatialforest.output.webmap import asset, figure_of, folium_map, libraries


def _rendered(template: str, **values: object) -> str:
    return Environment(autoescape=True, undefined=StrictUndefined).from_string(asset(template)).render(**values)


def page(contents: Contents) -> str:
    """The map, and beneath it the headline figures, charts and warnings."""
    parts = None
    if chart := folium_map(contents):
        figure = figure_of(chart)
        chart.render()
        parts = {"header": libraries(), "html": figure.html.render(), "script": figure.script.render()}
    heading = "Over the years" if len(contents.years) > 1 else "The spread of the runs"
    sections = {"": charts(contents, over_years=False), heading: charts(contents, over_years=True)}
    return _rendered("page.html", contents=contents, map=parts, sections=sections, style=asset("page.css"))


def notebook_card(title: str, rows: list[tuple[str, str, str]], warnings: tuple[str, ...]) -> str:
    """A small table of titles, figures and units, for a notebook."""
    return _rendered("card.html", title=title, rows=rows, warnings=warnings)
