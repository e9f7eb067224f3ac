"""Which of a source's options for rasters make sense together, and for which layers."""

from spatialforest.core import Layer, Report, StudyError, suggestion
from spatialforest.inputs.formats import is_raster
from spatialforest.inputs.rasters.measures import is_wood
from spatialforest.inputs.source import Source, parse_sources

OF_CELLS = ("stock", "inventory")  # the fields that a raster of volumes gives to its cells
_NO_GEOTIFF = (".img", ".asc", ".nc", ".jp2", ".grd", ".bil", ".adf")
_OF_ONE_RASTER = ("cell_km", "band", "nodata")
_OF_ANY_RASTER = ("mask", "cut_share", "tonnes_per_m3")
_OF_TABLES = ("layer", "encoding", "decimal", "grid_km", "products")


def is_raster_source(source: Source) -> bool:
    """Whether its rows are to be a raster's cells. One of another format is then refused as such."""
    return source.path is not None and (is_raster(source.path) or str(source.path).lower().endswith(_NO_GEOTIFF))


def _takes_raster(layer: Layer) -> bool:
    """Whether a raster of volumes can stand for the layer."""
    return layer.geometry == "area" and any(is_wood(layer.fields.get(name)) for name in OF_CELLS)


def check_options(layer: Layer, source: Source) -> None:
    """Refuse an option that would do nothing, before any pixel is read."""
    given = [name for name, value in source if value is not None and (name != "products" or value)]
    faults = _of_cells(layer, source, given) if is_raster_source(source) else _of_table(source, given)
    faults += [fault for name in source.rasters if (fault := _of_field(layer, source, name))]
    if source.cut_share is not None and not faults:
        if "allowable_cut" not in layer.fields:
            faults.append("it has no allowable cut, so cut_share does nothing. Take it out.")
        elif not is_raster_source(source) and "inventory" not in source.rasters:
            faults.append('cut_share is a share of the inventory. Add that, as in rasters.inventory = "volume.tif".')
        elif any("allowable_cut" in own for own in (source.rasters, source.defaults, source.units, source.scale)):
            faults.append("cut_share gives the allowable_cut. Take out one of the two.")
    if faults:
        raise StudyError(f"layers.{layer.name}: {fault}" for fault in faults)


def _of_cells(layer: Layer, source: Source, given: list[str]) -> list[str]:
    if not _takes_raster(layer):
        return [f"{source.path} is a raster, which can only give forests and their wood. Give a table or a map layer."]
    faults = [f"a raster takes no option {name}. Take it out." for name in _OF_TABLES if name in given]
    faults += [
        f"{name} comes from the raster, so {option}.{name} does nothing. Take it out."
        for option in ("columns", "defaults", "rasters")
        for name in getattr(source, option)
        if name in {*OF_CELLS, "area"}
    ]
    return faults


def _of_table(source: Source, given: list[str]) -> list[str]:
    faults = [
        f"{name} is an option of a raster, and this source is no GeoTIFF. "
        + ("Put it beside the raster's path under rasters." if source.rasters and name != "cell_km" else "Take it out.")
        for name in _OF_ONE_RASTER
        if name in given
    ]
    return faults + [
        f"{name} needs a raster. Give a GeoTIFF, unzipped, as the path, or name one under rasters."
        for name in _OF_ANY_RASTER
        if name in given and not source.rasters
    ]


def _of_field(layer: Layer, source: Source, name: str) -> str:
    field, take = layer.fields.get(name), source.rasters[name].take
    if name in {"geometry", "x", "y"} or (field and not field.numeric):
        return f"rasters names {name}, which is no numeric field. Give it another name."
    if source.columns.get(name):
        return f"both columns and rasters give {name}. Take out one of the two."
    if field is None and take is None and name != "inventory":
        numeric = [each for each, own in layer.fields.items() if own.numeric and not own.setting]
        return (
            f"rasters names {name}, which is no field of ours. {suggestion(name, numeric)} For a further column, "
            f'write {name} = {{ path = "…", take = "mean" }}, or take = "total".'
        )
    if field and field.unit and take not in {None, usual := "total" if field.is_total else "mean"}:
        return f'{name} is in {field.unit}, so it cannot be a {take}. Write take = "{usual}", or leave that out.'
    return ""


def lacks_cut(layer: Layer, given: object, report: Report) -> bool:
    """Refuse a raster of forests with no `cut_share`, in a study where nothing else says what they yield."""
    sources = parse_sources(layer, given, Report()) if "allowable_cut" in layer.fields else None
    lacking = [
        source
        for source in sources or ()
        if is_raster_source(source)
        and source.cut_share is None
        and "allowable_cut" not in {*source.rasters, *source.defaults}
    ]
    if lacking:
        report.problem(
            f"layers.{layer.name}: a raster says what stands, but not what may be cut. Give the share of the inventory "
            "that may be cut in a year, as in cut_share = 0.02, or give the study a preset."
        )
    return bool(lacking)
