"""What a file in `layers/` may say of how its layer is drawn and charted."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Declared(BaseModel):
    """A table of such a file. It holds only the keys that are named."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Style(Declared):
    """How a result layer is drawn, in QGIS and on the map page alike."""

    title: str = ""  # of a further view
    shape: Literal["circle", "square", "diamond"] = "circle"
    colours: list[str]  # one for each class or category
    colour_by: str = ""
    breaks: list[float] = []  # between classes; by default they follow the data
    categories: list[str] = []
    size_by: str = ""
    size: float  # in pixels: the largest symbol's diameter, or the widest line's width
    zero_label: str = ""  # if given, rows whose `size_by` is 0 are drawn blank under this name
    blank_label: str = "no value"  # the name of the grey rows, whose `colour_by` is blank
    flag_by: str = ""  # a red outline, or a red line, marks the rows where this field is positive
    flag_label: str = ""
    labelled: bool = False
    opacity: float = 0.9  # in QGIS
    page: Literal["on", "off", "fallback", "never"] = "on"  # a fallback is on where no other lines are
    hides: str = ""  # the layer that it would cover, which then starts switched off
    needs: list[str] = []  # it is offered only if one of these fields is positive somewhere
    dissolve: bool = False  # the page joins neighbours that it would draw alike
    first_year: bool = False  # only the first year has figures for it, so that is the year to show
    directed: bool = False  # its lines run from a seller to a buyer, and show which way
    moves: bool = False  # a row's shape changes from year to year
    popup: list[str] = []


class Chart(Declared):
    """A chart of a result layer, for the page."""

    kind: Literal[
        "steps",
        "stacks",
        "ranks",
        "changes",
        "tornado",
        "courses",
        "totals",
        "columns",
        "groups",
        "bands",
        "fan",
        "interval",
        "scatter",
        "forecasts",
        "sankey",
        "gains",
        "observed",
        "supply",
    ]
    title: str
    caption: str
    values: list[str]
    weight: str = ""
    of: str = ""  # a second field that `weight` is drawn as a part of
    note: str = ""  # a field to print beside each bar
    from_zero: bool = True  # where its axis starts
    by: list[str] = []  # the fields whose effect it shows, or by which it groups
    each: str = ""  # there is one chart for each value of this field
    needs: list[str] = []  # it is drawn only if one of these fields is positive somewhere
