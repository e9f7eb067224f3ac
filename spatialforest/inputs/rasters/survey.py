"""One pass over a raster: what each pixel holds, and the values that can only be stand-ins for no data."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from spatialforest.core import Bools, Floats, Report, StudyError, counted, figure, listing
from spatialforest.inputs.rasters.band import Band, Window
from spatialforest.inputs.rasters.masks import Overlay
from spatialforest.inputs.rasters.measures import MOST_M3_PER_HA, Measure

# What publishers write for no data. The first are never true values, and the others are suspect if many pixels have one
# and none has more.
_STAND_INS = {-999, -9999, -32767, -32768, -99999, 32766, 32767, 65534, 65535, 2**31 - 1, -(2**31), 2**32 - 1}
_SUSPECT = {255, 999, 9999, 99999}
_ABSURD = 1e30
_MANY_SUSPECT, _MANY_ZEROS = 0.01, 0.25  # of the pixels that have a value


@dataclass
class Survey:
    """Reads windows, and keeps count of what is to be said at the end."""

    band: Band
    measure: Measure
    mask: Overlay | None
    counts: Counter[str] = field(default_factory=Counter)  # of pixels
    top: float = -np.inf  # the highest number that is stored

    def read(self, window: Window) -> tuple[Floats, Floats] | None:
        """Each pixel's value × its hectares that count, and those hectares. None if no pixel counts."""
        stored, valid = self.band.read(window)
        self.counts["read"] += valid.size
        self.counts["valid"] += int(np.count_nonzero(valid))
        shares = None
        if self.mask and valid.any():
            shares = self.mask.shares(window)
            self.counts["beyond"] += int(np.count_nonzero(valid & np.isnan(shares)))
            valid &= shares > 0
        if not (count := int(np.count_nonzero(valid))):
            return None
        whole = self.band.ground.hectares(*window)
        stored = np.where(valid, stored, stored.flat[valid.argmax()])  # so that each number is that of a valid pixel
        values = self.band.scaled(stored)
        if self.measure.per_pixel:
            values = np.divide(values, whole, out=np.zeros_like(values), where=whole > 0)
        self._check(stored, values, valid)
        self.counts["kept"] += count
        self.counts["zero"] += int(np.count_nonzero(valid & (values == 0)))
        area = whole * (valid if shares is None else np.where(valid, shares, 0))
        values *= area
        values *= self.measure.factor
        return values, area

    def _check(self, stored: np.ndarray, values: Floats, valid: Bools) -> None:
        measure, low, high = self.measure, stored.argmin(), stored.argmax()
        ends = (values.argmin(), values.argmax()) if measure.per_pixel else ()
        for pixel in (low, high, *ends):
            number, value = stored.flat[pixel], float(values.flat[pixel]) * measure.factor
            if not abs(value) < _ABSURD or (float(number) in _STAND_INS and self.band.options.nodata != []):
                raise self._refusal(number, "which looks like a stand-in for no data", confirmable=True)
            if value < 0 and not measure.signed:
                cure = " If they are estimates that fell below 0, set them to 0 with QGIS's raster calculator."
                raise self._refusal(number, "and no value can be below 0", cure)
            if measure.of_wood and value > MOST_M3_PER_HA:
                cure = " If the pixels are in another unit, give it with units, or give a factor with scale."
                raise self._refusal(number, f"or {figure(value)} m³/ha, and the most is {MOST_M3_PER_HA:,}", cure)
        if (top := float(stored.flat[high])) > self.top:
            self.top, self.counts["top"] = top, 0
        if top == self.top and top in _SUSPECT:
            self.counts["top"] += int(np.count_nonzero(valid & (stored == top)))

    def _refusal(self, number: float, fault: str, cure: str = "", *, confirmable: bool = False) -> StudyError:
        declared = [*(self.band.options.nodata or ()), number]
        spelt = [str(each).removesuffix(".0") for each in declared]
        if confirmable and abs(float(number)) < _ABSURD and len(declared) == 1:
            cure = " If it is a true value, confirm that with nodata = []."
        return StudyError(
            f"{self.band.label}: some pixels are {spelt[-1]}, {fault}. If that stands for no data, say so with "
            f"nodata = {spelt[0] if len(spelt) == 1 else '[' + ', '.join(spelt) + ']'}.{cure}"
        )

    def finish(self, report: Report) -> None:
        """Say what shows only in the whole of it."""
        counts, label, undeclared = self.counts, self.band.label, self.band.options.nodata is None
        if undeclared and counts["top"] > _MANY_SUSPECT * counts["kept"]:
            fault = f"which is its highest value and fills {counts['top'] / counts['kept']:.0%} of it"
            raise self._refusal(self.top, fault, confirmable=True)
        if self.mask and counts["valid"]:
            self._judge_mask(self.mask, report)
        elif (
            undeclared
            and self.measure.of_wood
            and counts["zero"] > (counts["valid"] < counts["read"]) * _MANY_ZEROS * counts["kept"]
        ):
            report.warn(
                f"{label}: {figure(100 * counts['zero'] / counts['kept'])}% of its pixels are 0, and count as forest "
                "with no wood, which lowers the stock. If 0 means no forest, say so with nodata = 0. "
                "If not, confirm that with nodata = []."
            )

    def _judge_mask(self, mask: Overlay, report: Report) -> None:
        label, beyond, valid = mask.band.label, self.counts["beyond"], self.counts["valid"]
        if beyond == valid:
            raise StudyError(f"{label}: the mask does not overlap {self.band.label}. Check the CRS of each.")
        if not mask.seen:
            raise StudyError(
                f"{label}: the mask has no pixel of {_classes(mask.keep)} over {self.band.label}. "
                f"Choose keep from its classes: {_classes(sorted(mask.others)) or 'it has none there'}."
            )
        if unseen := [value for value in mask.keep if value not in mask.seen]:
            report.warn(f"{label}: keep names {_classes(unseen)}, which no pixel has. Correct it, or take it out.")
        if beyond:
            report.warn(
                f"{self.band.label}: left out {counted(beyond, 'pixel')} of {valid:,} that the mask {label} does not "
                "reach. To count them, give a mask that covers the whole raster."
            )


def _classes(values: list[float]) -> str:
    return listing((f"{value:g}" for value in values), 20)
