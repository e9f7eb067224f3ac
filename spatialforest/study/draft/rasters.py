"""Guessing what a GeoTIFF holds: the wood of the forests, classes that could mask it, or something else."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spatialforest.core import listing
from spatialforest.inputs import RasterFacts, unit_among, unit_factor
from spatialforest.study.draft.choice import Choice

CUT_SHARE = 0.02  # assumed: about what a managed forest grows in a year
_MOST_CELLS = 50_000  # half of the forest units that a study may have
_STOCK = "m³/ha"
_VOLUME = r"\b(vol|volym|gsv\b|stock|timber|(m3|m³|ft3|cuft) ?(per )?(ha|ac)|tilavuus|\w*vorrat|запас)"
_MASS = r"\b(biomass|agb|(mg|t|tons?|tonnes) (per )?(ha|ac))"
_OTHER = r"\b(age|height|chm|dem|dtm|dsm|srtm|elev\w*|altitude|slope|aspect|hillshade|ndvi|cover|carbon|ortho\w*)\b"


@dataclass(frozen=True)
class FoundRaster:
    """One GeoTIFF."""

    path: Path
    label: str
    facts: RasterFacts

    @property
    def classes(self) -> list[int]:
        """Those that a sample shows, if it could be a mask."""
        bands = self.facts.bands
        return list(bands[0].classes) if len(bands) == 1 else []


@dataclass
class RasterGuess:
    """A raster, as the forests. Each option comes with its reason, and one that only the user can give is None."""

    found: FoundRaster
    sure: bool  # its name or a band's speaks of wood
    unlike: str  # why it is no raster of wood, if it seems not to be
    options: dict[str, tuple[Any, str]] = field(default_factory=dict)
    unit: str = ""  # of its pixels, if it is not m³/ha
    rival: bool = False  # it would be the forests, but for another source


def guess_raster(found: FoundRaster, *, preset: bool) -> RasterGuess:
    """How it would be read as the forests. A preset has its own share that is cut."""
    facts, name = found.facts, _words(f"{Path(found.label).name} {found.path.stem}")
    woody = [band for band in facts.bands if re.search(f"{_VOLUME}|{_MASS}", _words(f"{band.description} {band.unit}"))]
    band = (woody or facts.bands)[0]
    about = f"{name} {_words(band.description)} {_words(band.unit)}"
    sure = bool(woody) or bool(re.search(f"{_VOLUME}|{_MASS}", name) and not re.search(_OTHER, about))
    guess = RasterGuess(found, sure, "" if sure else _unlike(found, about))
    km2 = facts.width * facts.height * (facts.pixel_km or 0) ** 2
    cell = max(1, math.ceil(math.sqrt(km2 / _MOST_CELLS)), math.ceil(facts.pixel_km or 0))
    guess.options["cell_km"] = (cell, "the side of each forest unit")
    if not preset:
        guess.options["cut_share"] = (CUT_SHARE, "assumed: the share of the standing wood that may be cut in a year")
    if len(facts.bands) > 1:
        why = f"by its name, {band.description}" if len(woody) == 1 else f"the first likely one of {len(facts.bands)}"
        guess.options["band"] = (band.number, why)
    if band.lowest < 0 and math.isfinite(band.lowest):
        guess.options["nodata"] = (band.lowest, "since no forest holds less than nothing")
    if facts.crs is None:
        guess.options["crs"] = (None, "the file states none")
    units = (unit_among(text, _STOCK) for text in (band.unit, band.description, found.path.stem) if text)
    if unit := next((unit for unit, certain in units if certain), ""):
        guess.unit = unit if unit_factor(unit, _STOCK) != 1 else ""
    elif re.search(_MASS, about):
        guess.unit = "t/ha"
        guess.options["tonnes_per_m3"] = (None, "it seems to hold biomass, so give the tonnes of that in a m³ of wood")
    return guess


def _words(text: str) -> str:
    return re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())


def _unlike(found: FoundRaster, about: str) -> str:
    if found.classes:
        return f"it holds the classes {listing(found.classes)}, so it could mask a raster of forests"
    if len(found.facts.bands) > 1:
        return f"none of its {len(found.facts.bands)} bands is named for wood, so it seems to be a picture"
    other = re.search(_OTHER, about)
    return f"it is named for {other[0]}, and not for wood" if other else ""


def choose_raster(guessed: Sequence[RasterGuess], choice: Choice) -> RasterGuess | None:
    """The one that is the forests, if any. It takes the place of shapes only if those hold no figures of wood."""
    likely = sorted((guess for guess in guessed if not guess.unlike), key=lambda guess: not guess.sure)
    best, shapes = next(iter(likely), None), choice.chosen["forests"]
    if best and shapes and best.sure and not choice.chosen["timber"] and all(guess.bare for _, guess in shapes):
        choice.passed += shapes
        shapes.clear()
    if shapes:
        best = None
    for guess in likely:
        if guess is not best:
            guess.rival = True
            guess.unlike = f"it could be the forests, but {best.found.label if best else shapes[0][0].sheet.label} is"
            guess.unlike += " as likely" if best and best.sure == guess.sure else " likelier"
    return best
