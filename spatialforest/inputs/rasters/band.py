"""The band of a GeoTIFF that a study names, with its place on the ground and its values."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS
from pyproj.exceptions import ProjError

from spatialforest.core import Bools, Floats, Note, Report, StudyError, listing
from spatialforest.inputs.formats import GeoTiff, check_crs, differs, open_geotiff
from spatialforest.inputs.loader import label_of, local_path, naming
from spatialforest.inputs.rasters.ground import Ground
from spatialforest.inputs.source import RasterFile

_WINDOW = 2**19  # pixels: few enough for a processor's cache
Window = tuple[range, range]  # its rows and its columns


@dataclass(frozen=True)
class Band:
    """One band of an open file."""

    label: str
    file: GeoTiff
    number: int
    options: RasterFile
    ground: Ground

    @property
    def unit(self) -> str:
        """The unit that the file states, if any."""
        return self.file.units[self.number - 1]

    @property
    def scaling(self) -> tuple[float, float]:
        """The scale and the offset that the file states."""
        return self.file.dataset.scales[self.number - 1], self.file.dataset.offsets[self.number - 1]

    def windows(self) -> list[Window]:
        """Windows that cover it once. Each is of whole blocks, or a part of one, so that none is unpacked twice."""
        height, width = self.ground.height, self.ground.width
        tall, wide = self.file.dataset.block_shapes[self.number - 1]
        across = min(wide * max(int(_WINDOW**0.5) // wide, 1), width)
        down = max(_WINDOW // across, 1)
        step = max(down // tall, 1) * tall
        return [
            (range(top, min(top + down, first + step, height)), range(left, min(left + across, width)))
            for first in range(0, height, step)
            for left in range(0, width, across)
            for top in range(first, min(first + step, height), down)
        ]

    def read(self, window: Window) -> tuple[np.ndarray, Bools]:
        """Some pixels as they are stored, and which of them have a value."""
        with naming(self.label):
            stored, valid = self.file.read(self.number, *window)
        for value in self.options.nodata or ():
            valid &= differs(stored, value)
        return stored, valid

    def scaled(self, stored: np.ndarray) -> Floats:
        """What stored numbers stand for."""
        values, (scale, offset) = stored.astype(float), self.scaling
        with np.errstate(over="ignore", invalid="ignore"):  # in pixels that have no value
            return values if (scale, offset) == (1, 0) else values * scale + offset

    def described(self) -> list[str]:
        """How it is read, for `check`."""
        dataset, place, (scale, offset) = self.file.dataset, self.ground.transform, self.scaling
        unit = self.ground.crs.axis_info[0].unit_name
        size = f"{place.a:.4g}" + f" × {abs(place.e):.4g}" * (f"{place.a:.4g}" != f"{abs(place.e):.4g}")
        nodata = [dataset.nodatavals[self.number - 1], *(self.options.nodata or ())]
        words = [
            "GeoTIFF",
            f"band {self.number}" * (dataset.count > 1),
            f"{dataset.width:,} × {dataset.height:,} pixels of {size}"
            + {"metre": " m", "degree": "°"}.get(unit, f" {unit}"),
            "no-data " + (" and ".join(f"{each:g}" for each in nodata if each is not None) or "not declared"),
            f"scale {scale:g}" * (scale != 1),
            f"offset {offset:g}" * (offset != 0),
        ]
        return list(filter(None, words))


@contextmanager
def open_band(options: RasterFile, folder: Path, report: Report) -> Iterator[Band]:
    """The band that `options` name."""
    path = local_path(str(options.path), folder)
    label = label_of(str(options.path), path)
    with ExitStack() as stack:
        with naming(label):
            check_crs(options.crs)
            file = stack.enter_context(open_geotiff(path))
            number, crs = _chosen(file, options.band), _crs(file, options.crs)
            ground = Ground(crs, file.dataset.transform, *file.dataset.shape)
            try:
                ground.check_on_earth()
            except ProjError as error:
                raise StudyError(f'{crs.name} cannot be used. Give a CRS by its code: crs = "EPSG:3067".') from error
            unread = file.unread()
        if file.crs is not None and not file.crs.equals(crs, ignore_axis_order=True):
            report.warn(Note(f"{label}: read as {crs.name}, as crs says, although the file says {file.crs.name}."))
        for name in unread:
            report.warn(
                f"{label}: {name} beside it is not read, and may give it another no-data value, scale or place. "
                "To use that, save the raster again from QGIS as one GeoTIFF."
            )
        yield Band(label, file, number, options, ground)


def _chosen(file: GeoTiff, band: int | str | None) -> int:
    names = {number: file.descriptions[number - 1] for number in file.bands}
    if band is None:
        found = list(names)
    else:
        spelt = str(band).strip().casefold()
        found = [number for number in names if spelt == str(number)]
        found = found or [number for number, name in names.items() if spelt == name.casefold()]
    if len(found) == 1:
        return found[0]
    held = listing((f"{number} ({name[:60]})" if name else number for number, name in names.items()), 12)
    fault = "it has several bands" if band is None else f"band is {band!r}, but its bands are"
    raise StudyError(f"{fault}: {held}. Name one, as in band = {next(iter(names), 1)}.")


def _crs(file: GeoTiff, written: object) -> CRS:
    if written is None:
        if file.crs is None:
            raise StudyError('it has no CRS. Give it, as in crs = "EPSG:3067".')
        return file.crs
    try:
        crs = CRS.from_user_input(written)
        if crs.is_geographic or crs.is_projected:
            return crs.to_2d()
    except ProjError:
        pass
    raise StudyError(f'crs is "{written}", which is no map CRS. Give its code, as in crs = "EPSG:3067".')
