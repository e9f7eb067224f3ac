"""Opening a GeoTIFF so that GDAL reads that one file, and what can be said of it at a glance.

GDAL would otherwise offer the file to every driver, read the files beside it, and write statistics there. It also opens
whatever file a GeoTIFF names as its overviews, once those are asked for. So pixels are only ever read at full size.
"""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from spatialforest.core import StudyError, for_gdal
from spatialforest.inputs.formats.remote import check_crs, check_local

RASTERS = (".tif", ".tiff")
MOST_PIXELS = 20_000_000_000  # the contiguous United States at 30 m has 16 billion
MOST_SIDE = 2_000_000  # pixels
MOST_BLOCK_BYTES = 256 * 2**20  # a block is unpacked whole
_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_ALONE = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GDAL_CACHEMAX": MOST_BLOCK_BYTES,
}
_EXPORT = "In QGIS, choose Export, Save As, and GeoTIFF."
_MOST_CLASSES = 30
_SAMPLES, _SAMPLE_SIDE = 5, 128  # windows along each side of a raster, and their pixels
EARTH_KM = 6371.0088  # the mean radius


def is_raster(path: str | os.PathLike[str]) -> bool:
    """Whether the file is named as a GeoTIFF. It is not opened."""
    return os.fspath(path).lower().endswith(RASTERS)


def unit_km(crs: CRS) -> float:
    """The length of one unit of a CRS. For an angle, that is along a meridian."""
    return float(crs.axis_info[0].unit_conversion_factor * (EARTH_KM if crs.is_geographic else 1e-3))


@dataclass(frozen=True)
class GeoTiff:
    """An open file."""

    dataset: Any  # rasterio's
    path: Path
    crs: CRS | None
    descriptions: tuple[str, ...]  # of each band
    units: tuple[str, ...]

    @property
    def bands(self) -> list[int]:
        """The numbers of the bands that hold values. An alpha band only says where those are."""
        kinds = [kind.name for kind in self.dataset.colorinterp]
        return [number for number, kind in enumerate(kinds, 1) if kind != "alpha" or len(kinds) == 1]

    def read(self, band: int, rows: range, columns: range) -> tuple[np.ndarray, np.ndarray]:
        """Some pixels as they are stored, and which of them have a value by the file's own account."""
        from rasterio.errors import RasterioError

        window = (rows.start, rows.stop), (columns.start, columns.stop)
        try:
            stored = self.dataset.read(band, window=window)
            valid = stored == stored  # noqa: PLR0124 - false for NaN, in any type of number
            if "per_dataset" in {flag.name for flag in self.dataset.mask_flag_enums[band - 1]}:
                valid &= self.dataset.read_masks(band, window=window) > 0
        except RasterioError as error:
            raise StudyError("it is damaged or cut short. Copy or download it again.") from error
        if (nodata := self.dataset.nodatavals[band - 1]) is not None:
            valid &= differs(stored, nodata)
        return stored, valid

    def unread(self) -> list[str]:
        """The files beside it by which other programs would see other values, or see them elsewhere."""
        notes, mask = (self.path.with_name(self.path.name + suffix) for suffix in (".aux.xml", ".msk"))
        telling = re.search(rb"(?i)<(NoDataValue|Scale|Offset|GeoTransform|SRS)\b", _start_of(notes))
        return [notes.name] * bool(telling) + [mask.name] * mask.is_file()


def differs(stored: np.ndarray, value: float) -> np.ndarray:
    """Which pixels are not `value`. It is rounded as they were, since a file states it in more digits than it keeps."""
    with np.errstate(over="ignore"):
        return np.asarray(stored != (stored.dtype.type(value) if stored.dtype.kind == "f" else value))


def _start_of(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(2**20)


@contextmanager
def open_geotiff(path: Path) -> Iterator[GeoTiff]:
    """Open it with GDAL's driver for GeoTIFFs alone, and refuse one that is too big before any pixel is read."""
    import rasterio
    from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

    if not is_raster(path):
        raise StudyError(f"a raster must be a GeoTIFF, named .tif or .tiff. {_EXPORT}")
    if not _start_of(path).startswith(_STARTS):
        raise StudyError(
            "it is no GeoTIFF, though it is named like one. "
            "Export it again from the program that made it, or ask its sender to."
        )
    with rasterio.Env(**_ALONE), for_gdal(path) as named:
        try:
            with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                dataset = rasterio.open(named, driver="GTiff", sharing=False)
        except (RasterioError, CRSError, UnicodeError) as error:
            raise StudyError("it is damaged or cut short. Copy or download it again.") from error
        with dataset:
            _check_layout(dataset)
            yield GeoTiff(dataset, path, _crs_of(dataset), _texts(dataset, "descriptions"), _texts(dataset, "units"))


def _check_layout(dataset: Any) -> None:  # noqa: ANN401
    width, height, place = dataset.width, dataset.height, dataset.transform
    if width * height > MOST_PIXELS or max(width, height) > MOST_SIDE:
        raise StudyError(
            f"it has {width:,} × {height:,} pixels, and the limit is {MOST_PIXELS:,} in all, or {MOST_SIDE:,} along a "
            "side. Clip it to the study's area, or resample it to larger pixels."
        )
    if dataset.dtypes[0].startswith("complex"):
        raise StudyError("its pixels are complex numbers. Give a raster of plain numbers.")
    rows, columns = dataset.block_shapes[0]
    together = dataset.count if dataset.interleaving and dataset.interleaving.name == "pixel" else 1
    if rows * columns * together * np.dtype(dataset.dtypes[0]).itemsize > MOST_BLOCK_BYTES:
        raise StudyError(
            f"it is stored in blocks of over {MOST_BLOCK_BYTES >> 20} MB, which is the limit. Save it again. {_EXPORT}"
        )
    if place.is_identity or place.is_degenerate or not np.isfinite(place[:6]).all():
        raise StudyError(
            f"it does not say where its pixels lie, and a world file beside it is not read. Save it again. {_EXPORT}"
        )
    if place.b or place.d or place.a < 0:
        raise StudyError("its grid is rotated or mirrored. In QGIS, straighten it with Raster, Projections, Warp.")


def _texts(dataset: Any, kind: str) -> tuple[str, ...]:  # noqa: ANN401
    """A Windows program may have written `m³/ha` in its own code page. rasterio then tells only of the first such."""
    try:
        return tuple((text or "").strip() for text in getattr(dataset, kind))
    except UnicodeDecodeError as error:
        if dataset.count > 1:
            raise StudyError(f"the {kind} of its bands are not in UTF-8. Save it again. {_EXPORT}") from error
        return (error.object.decode("cp1252", "replace").strip(),)


def _crs_of(dataset: Any) -> CRS | None:  # noqa: ANN401
    if not dataset.crs:
        return None
    check_crs(text := dataset.crs.to_wkt())
    crs = CRS.from_wkt(text)
    return crs.to_2d() if crs.is_geographic or crs.is_projected else None


@dataclass(frozen=True)
class BandFacts:
    """What a GeoTIFF says of one of its bands."""

    number: int  # from 1
    description: str
    unit: str
    nodata: float | None
    classes: tuple[int, ...]  # its values, if a sample has only a few whole numbers. Rare ones may be missing
    lowest: float  # in that sample, and NaN if it has no values
    highest: float


@dataclass(frozen=True)
class RasterFacts:
    """What a GeoTIFF says of itself."""

    bands: tuple[BandFacts, ...]
    crs: CRS | None
    width: int
    height: int
    pixel_size: tuple[float, float]  # across and down, in the units of its CRS
    pixel_km: float | None  # its height as the CRS measures it, which is rough in degrees and in Web Mercator
    plain: bool  # nothing in it or beside it would lead another program that uses GDAL to a further file

    @property
    def looks_like_classes(self) -> bool:
        """Whether it seems fit for a mask, and not for volumes."""
        return all(band.classes for band in self.bands)


def raster_facts(path: Path) -> RasterFacts:
    """Its header and a small sample of its pixels. The message of a `StudyError` leaves out the file's name."""
    check_local(str(path), Path())
    with open_geotiff(path) as file:
        dataset, crs = file.dataset, file.crs
        size = abs(dataset.transform.a), abs(dataset.transform.e)
        km = None if crs is None else unit_km(crs) * size[1]
        bands, plain = tuple(_band(file, number) for number in file.bands), False
        with suppress(UnicodeError):
            plain = _plain(file)
        return RasterFacts(bands, crs, dataset.width, dataset.height, size, km, plain)


def _band(file: GeoTiff, number: int) -> BandFacts:
    dataset, index = file.dataset, number - 1
    rows, columns = (
        {
            range(start, min(start + _SAMPLE_SIDE, count))
            for start in np.linspace(0, max(count - _SAMPLE_SIDE, 0), _SAMPLES, dtype=int)
        }
        for count in dataset.shape
    )
    read = (file.read(number, down, across) for down in sorted(rows, key=min) for across in columns)
    values = np.unique(np.concatenate([stored[valid] for stored, valid in read])).astype(float)
    values = values * dataset.scales[index] + dataset.offsets[index]
    few = 0 < len(values) <= _MOST_CLASSES and bool(np.isfinite(values).all() and (values == values.round()).all())
    return BandFacts(
        number,
        file.descriptions[index],
        file.units[index],
        dataset.nodatavals[index],
        tuple(map(int, values)) if few else (),
        *((float(values.min()), float(values.max())) if len(values) else (np.nan, np.nan)),
    )


def _plain(file: GeoTiff) -> bool:
    """Overviews and masks beside a raster may be files of any kind, and its notes may name overviews anywhere."""
    stem = file.path.stem.lower() + "."
    beside = [other for other in file.path.parent.iterdir() if other.name.lower().startswith(stem)]
    notes = [_start_of(other) for other in beside if other.name.lower().endswith(".aux.xml")]
    return not (
        "OVERVIEWS" in map(str.upper, file.dataset.tag_namespaces())
        or any(other.suffix.lower() in {".ovr", ".msk", ".aux", ".rrd"} for other in beside)
        or any(len(text) == 2**20 or re.search(rb"(?i)overview|&#|grids", text) for text in notes)
    )
