"""A study: checked layers and settings, ready to run."""

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from spatialforest.core import Report, StudyError, counted
from spatialforest.inputs import Edit, Products, Siting, parsed
from spatialforest.output import finished
from spatialforest.study.result import Result
from spatialforest.study.setup import Setup, model_of
from spatialforest.study.supply import Supplies

if TYPE_CHECKING:
    import networkx as nx


class Study:
    """Layers and settings. A study never changes, and never changes the frames that it is given.

    Each keyword is a layer, a setting, `scenarios` or `edits`. A layer is a GeoDataFrame, a DataFrame, a path,
    a dict of the options of a source (with the frame under `data`), or a list of these:

        Study(mills=mills, markets="towns.gpkg", network=[roads, {"data": rail, "mode": "rail"}], currency="EUR")

    Raises:
        StudyError: with every problem in the input.
    """

    def __init__(self, **layers_and_settings: object) -> None:
        given = {name: value for name, value in layers_and_settings.items() if value is not None}
        others = {*model_of(given).settings.model_fields, "scenarios", "edits"}
        layers = {name: value for name, value in given.items() if name not in others}
        self._setup = Setup.read(layers, {name: given[name] for name in given if name in others}, Path(), Report())

    @classmethod
    def _of(cls, setup: Setup) -> Self:
        study = cls.__new__(cls)
        study._setup = setup  # noqa: SLF001
        return study

    def set(self, changes: Mapping[str, Any]) -> Self:
        """A new study with other settings, by their dotted keys: `study.set({"costs.wage": 900})`."""
        return self._of(self._setup.set(changes))

    def edit(
        self,
        layer: str,
        *,
        ids: Iterable[object] | None = None,
        where: Mapping[str, object] | None = None,
        within: object = None,
        set: Mapping[str, object] | None = None,  # noqa: A002
        scale: Mapping[str, float] | None = None,
        remove: bool = False,
        add: object = None,
        from_year: int | None = None,
    ) -> Self:
        """A new study in which some rows of a layer are set, scaled or removed, or some are added.

        Args:
            layer: Any input layer.
            ids: Picks rows by id. With none of the three ways to pick, all rows are picked.
            where: Picks rows by their values, as a source's `where` does.
            within: Picks rows in an area: a file, a GeoDataFrame, or in degrees a shapely polygon or a box.
            set: New values, by field.
            scale: Factors, by field.
            remove: Takes the rows out.
            add: New rows: a file, a frame, a source, or dicts of fields with `lon` and `lat`.
            from_year: The first year in which it holds. By default, the study's first.

        Raises:
            StudyError: if the edit is faulty, or matches nothing.
        """
        picking = {"layer": layer, "ids": ids, "where": where, "within": within, "from_year": from_year}
        return self._edited(picking | {"set": set, "scale": scale, "remove": remove, "add": add})

    def protect(self, area: object, *, from_year: int | None = None) -> Self:
        """A new study in which each forest unit's allowable cut and timber are less by the share that `area` covers."""
        return self._edited({"protect": area, "from_year": from_year})

    def disturb(
        self,
        area: object,
        *,
        killed: float = 1.0,
        salvaged: float = 0.0,
        year: int | None = None,
        lasts: int = 2,
        product: str | None = None,
    ) -> Self:
        """A new study in which a fire, a storm or beetles kill timber in an area.

        Args:
            area: As `protect` takes it.
            killed: The share of the inventory that dies, on the land that `area` covers.
            salvaged: The share of the dead timber that is offered, at no stumpage and a dearer logging.
            year: It strikes at the start of this year. By default, the study's first.
            lasts: For how many years the dead timber is offered.
            product: The only product that it strikes. By default, all.
        """
        figures = {"killed": killed, "salvaged": salvaged, "year": year, "lasts": lasts, "product": product}
        return self._edited({"disturb": {"area": area, **figures}})

    def site(
        self,
        candidates: object,
        *,
        grid_km: float | None = None,
        capacity: float | None = None,
        fixed_cost: float | None = None,
        best: int | None = None,
        kind: str | None = None,
    ) -> Self:
        """A new study with candidate mills, among which HiGHS chooses.

        Args:
            candidates: Sites, as `edit` takes them for `add`; or with `grid_km`, an area as for `within`.
            grid_km: Puts the sites on a grid this far apart.
            capacity: Of each site that has none of its own.
            fixed_cost: Likewise.
            best: The most to build. By default, all that pay.
            kind: In format 2, the kind of mill at each site that has none of its own. By default, a sawmill.
        """
        given = {
            "candidates": candidates,
            "grid_km": grid_km,
            "capacity": capacity,
            "fixed_cost": fixed_cost,
            "best": best,
            "kind": kind,
        }
        siting = parsed(Siting, given, "The siting")
        return self._of(self._setup.set(siting.settings).edited([siting.edit], "The siting", Path()))

    def _edited(self, edit: Mapping[str, object]) -> Self:
        return self._of(self._setup.edited([parsed(Edit, edit, "The edit")], "The edit", Path()))

    def matched(self) -> Self:
        """A new study whose first year reproduces the `observed` figures of its mills, timber and forests.

        Each cost or supply curve is moved by what it takes to hold its observation. The study gains the table `shifts`,
        which its results list. Observations that cannot all hold are named in a warning. Make what-ifs from this study.
        """
        from spatialforest.study.matching import matched

        return self._of(matched(self._setup))

    def scenario(self, name: str) -> Self:
        """A new study with one of the `[scenarios]` applied, after any that it is based on."""
        return self._of(self._setup.in_scenario(name))

    def check(self) -> list[str]:
        """The warnings that the input and its routes give, with nothing allocated. Every scenario is checked too."""
        return list(map(str, self._setup.checked()))

    def run(self, *, solver: str | None = None, years: int | None = None, seed: int | None = None) -> Result:
        """Run the model. The arguments override the study's settings for this run."""
        overrides = {"allocation.solver": solver, "years": years, "seed": seed}
        return Result(self._setup.set({key: value for key, value in overrides.items() if value is not None}).run())

    def supply(
        self,
        at: object = None,
        product: str | None = None,
        volume: float | None = None,
        *,
        grid_km: float | None = None,
        competitors: bool = True,
    ) -> Result:
        """How much wood a mill could get at a site in the first year, and at what cost. The study needs only forests.

        The result has `sites`, `curve`, `bands` and `sources`; with other buyers also `gains`, and for a grid `cells`.

        Args:
            at: `(lon, lat)`, a mill's id, a file or a GeoDataFrame of points, or a list of these.
            product: The kind of wood. By default, the study's only one.
            volume: What is wanted in a year, in the product's unit. By default, all that is in reach.
            grid_km: In place of `at`, a site in each cell of a grid over the forests.
            competitors: Whether to cost it against the study's own mills and markets too.
        """
        return Result(self._supplies.answer(at, product, volume, grid_km, competitors=competitors))

    @cached_property
    def _supplies(self) -> Supplies:
        return Supplies(self._setup)

    def effect(self, what_if: "Study | str", seeds: int | None = None, *, jobs: int | None = None) -> Result:
        """What a what-if changes, told apart from the noise of random draws and of lumps of investment.

        Both sides are run and compared. Where there is noise, the pair is repeated over seeds and small nudges. Each
        numeric field comes as in `compare`, with `<field>_low` and `<field>_high` as the interval of its mean change.
        `<field>_clear` is the change, or blank if that interval holds zero.

        Args:
            what_if: A changed study, or the name of one of this study's scenarios.
            seeds: How many pairs to run where there is noise. By default, 12.
            jobs: How many processes to use. By default, one a core if the runs are slow.
        """
        from spatialforest.study.paired_runs import effect_of

        other = self.scenario(what_if) if isinstance(what_if, str) else what_if
        if not isinstance(other, Study):
            raise StudyError("effect takes a changed study, or a scenario's name. For two results, use compare.")
        return Result(effect_of(self._setup, other._setup, seeds, jobs)[1])  # noqa: SLF001

    def sweep(
        self,
        vary: Mapping[str, object] | None = None,
        *,
        seeds: int = 1,
        draws: int | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        out: str | os.PathLike[str] | None = None,
    ) -> Result:
        """Run the study many times. The result has the tables `sweep` and `summary`, and the mills' chances.

        Args:
            vary: For each setting's key, or for `scenario`, a list of values or a range as `{"min": 1, "max": 2}`.
            seeds: How many seeds to run each case with, from the study's own up.
            draws: How many draws to make from the ranges. By default, 20.
            jobs: How many processes to use. By default, one a core.
            scheduler: The address of a Dask scheduler to use instead.
            out: A folder to save the result in. A sweep that was interrupted there goes on where it stopped.
        """
        from spatialforest.study.sweep import plan_runs, sweep

        runs = plan_runs(vary or {}, seeds, draws, self._setup.settings.first)
        return Result(sweep(self._setup, runs, jobs, scheduler, None if out is None else Path(out)))

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the study into `folder`, with its edits and scenarios, so that the command line can run it."""
        from spatialforest.study.toml_writer import write_study

        write_study(self._setup, Path(folder))

    def graph(self, product: str | None = None) -> "nx.MultiDiGraph[Any]":
        """The network as a NetworkX graph, whose sites are the nodes `("mill", id)` and `("market", id)`.

        Nodes have `x` and `y` in the graph's `crs`. Arcs have `mode`, `km`, `geometry`, `hours` in format 2, and `cost`
        for a unit of what the first market buys. Name a `product` to get its costs, by its own truck and modes. That
        graph also has `("forest", id)` to start from, and `("to_mill", id)` to arrive at.
        """
        model, case = self._setup.model, self._setup.case()[0]
        if product is None or model.product_graph is None:
            return model.graph(case)
        return model.product_graph(case, product)

    def routes(self) -> pd.DataFrame:
        """The cheapest route from each mill to each market that it reaches, as a GeoDataFrame."""
        model, case = self._setup.model, self._setup.case()[0]
        return finished(self._setup.schema, {"routes": model.routes(case)}, case.tables)["routes"]

    def _rows(self) -> list[tuple[str, str, str]]:
        rows, tables = [], self._setup.in_use()[0]
        for name, table in tables.items():
            layer = self._setup.schema.inputs[name]
            totals = [
                f"{field.name} {table[field.name].sum():,.0f} {field.unit}"
                for field in layer.volumes
                if layer.key == ["id"]
            ]
            totals += [
                f"{field.name} {total:,.0f} {unit}/year"
                for field in layer.fields.values()
                if layer.in_product_unit(field) and field.is_total and field.need != "optional" and layer.key == ["id"]
                for unit, total in Products(tables).totals(layer, field).items()
            ]
            rows.append((name, counted(len(table), layer.noun), ", ".join(totals)))
        rows += [("preset", preset.name, "")] if (preset := self._setup.preset) else []
        return rows + [("scenarios", ", ".join(self._setup.scenarios), "")] * bool(self._setup.scenarios)

    def __repr__(self) -> str:
        first = self._setup.settings.first
        lines = [f"  {name}: {', '.join(filter(None, rest))}" for name, *rest in self._rows()]
        return "\n".join(
            [f"{first.name} ({first.model} model)", *lines, *(f"  {said}" for said in self._setup.inputs.said)]
        )

    def _repr_html_(self) -> str:
        from spatialforest.output import notebook_card

        return notebook_card(
            self._setup.settings.first.name, self._rows(), self._setup.inputs.said + self._setup.warnings
        )
