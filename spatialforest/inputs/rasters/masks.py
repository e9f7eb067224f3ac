"""A raster of classes, laid over a raster of values on any grid."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from pyproj import Transformer

from spatialforest.core import Floats
from spatialforest.inputs.formats import differs
from spatialforest.inputs.rasters.band import Band, Window
from spatialforest.inputs.rasters.ground import Ground

_MOST_PIXELS = 2**23  # of the mask, at a time
_SHOWN = 30  # classes


@dataclass
class Overlay:
    """A mask over one grid."""

    band: Band
    keep: list[float]
    under: Ground
    seen: set[float] = field(default_factory=set)  # those of `keep` that were met
    others: set[float] = field(default_factory=set)  # some of its classes, while none of `keep` has been met

    def shares(self, window: Window) -> Floats:
        """The part of each pixel under it that is of a kept class. It is NaN beyond the mask's edge."""
        rows, columns = window
        own = self._over(window)
        if not (own[0] and own[1]):
            return np.full((len(rows), len(columns)), np.nan)
        if len(own[0]) * len(own[1]) > _MOST_PIXELS and len(rows) * len(columns) > 1:
            if len(rows) > len(columns):
                return np.vstack([self.shares((half, columns)) for half in _halves(rows)])
            return np.hstack([self.shares((rows, half)) for half in _halves(columns)])
        if self._same_grid:
            return self._kept(own).astype(float)
        return self._averaged(own, window)

    @cached_property
    def _same_grid(self) -> bool:
        return self.band.ground == self.under

    @cached_property
    def _to_mask(self) -> Transformer:
        return Transformer.from_crs(self.under.crs, self.band.ground.crs, always_xy=True)

    def _over(self, window: Window) -> Window:
        """The mask's pixels that lie over `window`, with a margin."""
        if self._same_grid:
            return window
        ground = self.band.ground
        rows, columns = (np.linspace(each.start, each.stop, 33) for each in window)
        x, y = self._to_mask.transform(*self.under.xy(columns, rows[:, None]))
        placed = np.isfinite(x) & np.isfinite(y)
        if not placed.any():
            return range(0), range(0)
        x, y = x[placed], y[placed]
        if ground.crs.is_geographic:  # its longitudes may run from 0 to 360
            x = x - 360 * np.round((x - ground.xy(ground.width / 2, 0)[0]) / 360)
        across, down = (
            range(max(int(found.min()) - 2, 0), min(int(found.max()) + 3, size))
            for found, size in zip(ground.pixel(x, y), (ground.width, ground.height), strict=True)
        )
        return down, across

    def _kept(self, window: Window) -> np.ndarray:
        stored, valid = self.band.read(window)
        classes = stored if self.band.scaling == (1, 0) else self.band.scaled(stored).round(9)
        kept = np.zeros(classes.shape, bool)
        for value in self.keep:
            if (chosen := valid & ~differs(classes, value)).any():
                kept |= chosen
                self.seen.add(value)
        if not self.seen and len(self.others) < _SHOWN:
            self.others |= set(np.unique(classes[valid])[:_SHOWN].tolist())
        return kept

    def _averaged(self, own: Window, window: Window) -> Floats:
        from rasterio.warp import Resampling, reproject

        shares, mask, under = np.full(tuple(map(len, window)), np.nan), self.band.ground, self.under
        reproject(
            self._kept(own).view(np.uint8),
            shares,
            src_transform=mask.from_corner(own[1].start, own[0].start),
            src_crs=mask.crs.to_wkt(),
            dst_transform=under.from_corner(window[1].start, window[0].start),
            dst_crs=under.crs.to_wkt(),
            dst_nodata=np.nan,
            resampling=Resampling.average,
        )
        return shares


def _halves(span: range) -> tuple[range, range]:
    return span[: len(span) // 2], span[len(span) // 2 :]
