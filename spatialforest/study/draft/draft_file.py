"""Writing the guesses as a commented study file."""

import json
from collections.abc import Iterator
from pathlib import Path

from spatialforest.core import Layer, Report, StudyError, counted, listing, tracked
from spatialforest.inputs import (
    OSM,
    PRESET_FILE,
    Preset,
    Source,
    as_text,
    is_raster,
    layers_in,
    open_sheet,
    preset_titles,
    raster_facts,
    readable_files,
)
from spatialforest.output import is_ours, write_file
from spatialforest.study.draft.choice import any_layer, choose
from spatialforest.study.draft.guesses import Found, Guess
from spatialforest.study.draft.kinds import said
from spatialforest.study.draft.products import assortments, for_guessing, reconcile
from spatialforest.study.draft.rasters import FoundRaster, RasterGuess, choose_raster, guess_raster
from spatialforest.study.draft.roads import read_as_roads
from spatialforest.study.presets import preset_of
from spatialforest.study.setup import model_of
from spatialforest.version import STUDY_FORMAT

_DEPTH = 2  # folders below the study's


def draft_study(folder: Path, preset: str | None = None) -> list[str]:
    """Write `study.toml` into `folder`, and say what each file was taken for."""
    file, model = folder / "study.toml", model_of({})
    if not folder.is_dir():
        raise StudyError(f"{folder} is no folder. Give the one that holds your files.")
    if file.exists():
        raise StudyError(f"{file} is there already. Rename or remove it to start afresh.")
    under = preset_of({"preset": preset}, model, folder, Report())
    layers, unused = for_guessing(model.schema_for(STUDY_FORMAT).inputs, preset=bool(under)), list[str]()
    sources = list(_sources(folder, layers, unused))
    choice = choose([found for found in sources if isinstance(found, Found)], layers)
    rasters = [guess_raster(found, preset=bool(under)) for found in sources if isinstance(found, FoundRaster)]
    chosen, raster = choice.chosen, choose_raster(rasters, choice)
    for found, beaten in choice.passed:
        why = f"it could be the {beaten.layer.name}, but another file is likelier" if beaten else "it is like no layer"
        unused.append(f"{found.sheet.label}: {why}. {found.sheet.it_has()}")
    unused += [f"{guess.found.label}: {guess.unlike}." for guess in rasters if guess is not raster]
    given = {name for name in chosen if chosen[name]} | ({"forests"} if raster else set())
    if not given:
        raise StudyError([f"No file in {folder} is like a layer. Put your mills, markets and network there.", *unused])
    kinds = reconcile(chosen, list(under.tables["products"]["id"]) if under else [])
    read_as_roads(chosen["network"])
    forests_alone = "forests" in given and not given & {"mills", "markets"}
    required = set() if forests_alone else _required(layers, given, preset=bool(under))
    required |= set() if given & set(model.one_of) else {model.one_of[0]}

    lines = [
        _comment(
            "A draft by `spatialforest init`. Correct each line that says GUESS or MISSING, and then run `check`."
        ),
        f"format = {STUDY_FORMAT}",
        f"name = {_quoted(folder.resolve().name)}",
        *_economy(under, kinds),
        "years = 1",
    ]
    for name, own in chosen.items():
        for found, guess in own:
            lines += ["", f"[[layers.{name}]]" if len(own) > 1 else f"[layers.{name}]", *_source(found, guess)]
        if raster and name == "forests":
            lines += ["", "[layers.forests]", *_raster(raster, rasters)]
        if name in required - given:
            lines += ["", _comment(f"MISSING: {name}. {layers[name].meaning}"), f"# [layers.{name}]", '# path = "…"']
    for found, _ in [] if chosen["timber"] or under else chosen["forests"][:1]:
        lines += _timber(found)
    lines += ["", "# Not used:", *(_comment(f"  {each}") for each in unused)] * bool(unused)
    write_file(file, lambda path: path.write_text("\n".join([*lines, ""]), encoding="utf-8"))
    return [
        *(f"{name}: {found.sheet.label}" for name in chosen for found, _ in chosen[name]),
        *([f"forests: {raster.found.label}"] if raster else []),
        *(f"not used: {each}" for each in unused),
        *["kinds of mill, as guessed:", *said(kinds)] * bool(kinds),
        *_next_steps(folder, preset=bool(under), forests_alone=forests_alone),
    ]


def _required(layers: dict[str, Layer], given: set[str], *, preset: bool) -> set[str]:
    """The layers that a run needs."""
    if preset:
        return {"mills"} if "timber" in given else {"mills", "forests"}
    return {name for name, layer in layers.items() if layer.required}


def _next_steps(folder: Path, *, preset: bool, forests_alone: bool) -> Iterator[str]:
    if not preset:
        yield "\nFor a region's products, prices and costs, start afresh with --preset NAME. To list them:"
        yield "  spatialforest preset"
    yield f"\nCorrect the lines of {folder / 'study.toml'} that say GUESS or MISSING. Then:"
    yield f'  spatialforest check "{folder}"'
    if forests_alone:
        yield "\nThe study has forests and no mills, so it can tell the wood supply of a site:"
        yield f'  spatialforest supply "{folder}" --at LON,LAT'


def _economy(preset: Preset | None, kinds: dict[str, str | None]) -> list[str]:
    """The lines that say whose prices and costs hold."""
    if preset:
        money = preset.settings.get("currency", "USD")
        return [f"preset = {_quoted(preset.name)}  {_comment(f'It gives each figure that you do not, in {money}.')}"]
    others = sorted({kind for kind in kinds.values() if kind} - {"sawmill"})
    why = f"MISSING: a preset or your own recipes, for {listing(others)}" if others else "A preset gives today's costs"
    return [
        f'# preset = "…"  # {why}. The presets are {listing(preset_titles())}.',
        'currency = "USD"  # GUESS: that of your prices. The default costs are in US dollars of the 1990s.',
    ]


def _sources(folder: Path, layers: dict[str, Layer], unused: list[str]) -> Iterator[Found | FoundRaster]:
    anything = any_layer(layers)
    for path in tracked("Reading files", readable_files(folder, _DEPTH, rasters=True)):
        if path.name == PRESET_FILE:
            continue
        relative, report = path.relative_to(folder), Report()
        try:
            with report.gathering(relative.as_posix()):
                if is_raster(path):
                    yield FoundRaster(relative, relative.as_posix(), raster_facts(path))
                    continue
                names = [] if path.name != "study-layers.gpkg" and is_ours(path) else layers_in(path)
                for name in names:
                    with Report(problems=unused).gathering():
                        source = Source(path=relative.as_posix(), layer=name)
                        yield Found(relative, name, open_sheet(anything, source, folder, Report()))
        except OSError as error:
            report.problem(f"{relative}: cannot be read: {error.strerror}.")
        unused += report.problems


def _source(found: Found, guess: Guess) -> Iterator[str]:
    sheet, options = found.sheet, dict(guess.options)
    yield _comment(f"{counted(len(sheet.cells), sheet.row_word)}. {sheet.it_has()}")
    if guess.known and not found.path.name.lower().endswith(OSM):
        yield _comment("Found by their names: " + listing(guess.known) + ".")
    yield f"path = {_quoted(found.path.as_posix())}"
    if found.layer:
        yield f"layer = {_quoted(found.layer)}"
    yield from (_comment(f"GUESS, in doubt: {doubt}") for doubt in guess.doubts)
    for warning in sheet.report.warnings:
        yield _comment(f"GUESS: {warning.removeprefix(f'{sheet.label}: ')}")
    columns = {axis: options.pop(axis) for axis in "xy" if axis in options} | guess.columns
    for name, (value, reason) in options.items():
        yield (
            f"{name} = {_quoted(value)}  {_comment(f'GUESS, {reason}')}"
            if value
            else f'# {name} = "EPSG:…"  # MISSING: {reason}'
        )
    if mode := guess.mode:
        doubt = ". Is it road, rail or water?" * mode.in_doubt
        yield f"mode = {_quoted(mode.mode)}  {_comment(f'GUESS, {mode.reason}{doubt}')}"
    for name, (header, reason) in columns.items():
        written = _quoted(header) if isinstance(header, str) else "false"
        sample = as_text(sheet.cells[header]).dropna().unique()[:3] if isinstance(header, str) else []
        unit = guess.units.get(name) or (name in guess.layer.fields and guess.layer.fields[name].unit)
        unit = unit and unit.replace("m³ or t", "its product's unit (m³ by default)").replace(")/year", ") a year")
        about = f". It holds {listing(sample)}" * bool(len(sample)) + f", taken to be in {unit}" * bool(
            len(sample) and unit
        )
        yield f"columns.{name} = {written}  {_comment(f'GUESS, {reason}{about}')}"
    yield from _adapting(guess)
    if not guess.placed:
        yield from (
            "# MISSING: coordinates, unless the study has a freight table.",
            '# columns.x = "…"',
            '# columns.y = "…"',
        )
    for field in guess.missing:
        yield _comment(
            f"MISSING: {', '.join(filter(None, [field.name, field.unit]))}. {field.meaning} Give one of these:"
        )
        yield from (f'# columns.{field.name} = "…"', f"# defaults.{field.name} = …")


def _adapting(guess: Guess) -> Iterator[str]:
    for name, unit in guess.units.items():
        yield f"units.{name} = {_quoted(unit)}  # GUESS, by the column's name"
    for name, codes in guess.codes.items():
        pairs = ", ".join(f"{_quoted(theirs)} = {_quoted(ours)}" for theirs, ours in codes.items())
        yield f"codes.{name} = {{ {pairs} }}  # GUESS, by what the words mean"
    for header, (kept, reason) in guess.where.items():
        yield f"where.{_quoted(header)} = [{', '.join(map(_quoted, kept))}]  {_comment(f'GUESS, {reason}')}"


def _raster(guess: RasterGuess, others: list[RasterGuess]) -> Iterator[str]:
    facts = guess.found.facts
    sign = "by its name" if guess.sure else "in doubt, for want of any other forests"
    yield _comment(f"A raster of {facts.width:,} × {facts.height:,} pixels.")
    yield _comment(f"GUESS, {sign}: it holds the standing wood, in {guess.unit or 'm³/ha'}.")
    yield f"path = {_quoted(guess.found.path.as_posix())}"
    if guess.unit:
        yield f"units.stock = {_quoted(guess.unit)}"
    for name, (value, reason) in guess.options.items():
        if value is None:
            yield _comment(f"{name} = {_quoted('EPSG:…') if name == 'crs' else '…'}  # MISSING: {reason}")
        else:
            yield f"{name} = {_quoted(value)}  {_comment(f'GUESS, {reason}')}"
    for mask in (other.found for other in others if other is not guess and other.found.classes):
        about = f" ({described})" if (described := mask.facts.bands[0].description) else ""
        yield _comment(f"GUESS: {mask.label} holds classes{about}. To count only some, take the # from the next line.")
        yield _comment(f"mask = {{ path = {_quoted(mask.path.as_posix())}, keep = {mask.classes} }}")


def _timber(found: Found) -> Iterator[str]:
    """An offer to read a forest layer's columns of assortments."""
    if columns := assortments(found):
        yield ""
        yield "# GUESS: the forests have a column for each assortment. To use those, take the # from the lines below,"
        yield "# and give each stumpage price. Then the forests need no stock or allowable_cut."
        yield from ("# [layers.timber]", _comment(f"path = {_quoted(found.path.as_posix())}"))
        if found.layer:
            yield _comment(f"layer = {_quoted(found.layer)}")
        for product, header in columns.items():
            key = product if product.isascii() and product.isidentifier() else _quoted(product)
            yield _comment(f"products.{key} = {{ limit = {_quoted(header)}, price = … }}")


def _quoted(text: str | float) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> str:
    """One line, whatever a file's headers hold."""
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)
