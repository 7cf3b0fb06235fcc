"""The land component: tiles and rivers behind the coupler's contract."""

import math
from collections.abc import Mapping
from typing import Any

import cftime
import numpy as np
from numpy.typing import NDArray

from components.land.lsm.diagnostics import OUTPUTS, Snapshot, cover_percentages, take_snapshot
from components.land.lsm.exchange import exchange_fluxes
from components.land.lsm.initial import initialise
from components.land.lsm.interior import advance_interior, first_offer
from components.land.lsm.options import LandOptions
from components.land.lsm.radiation import reflect_sunlight
from components.land.lsm.seasons import Seasons
from components.land.lsm.state import Fluxes, Outflow, Tiles, Totals, Weather
from components.land.lsm.sunlight import absorb_in_cells
from components.land.lsm.surface import make_surface, make_tiling
from components.land.lsm.surface_types import GLACIER, LAKE
from components.land.rivers import Rivers
from components.land.surface_maps import SurfaceMaps
from coupler.constants import LATENT_FUSION, SECONDS_PER_DAY, STEFAN_BOLTZMANN, WATER_DENSITY
from coupler.contract import Amount, Component, Context, Declaration, Output, State, standard
from coupler.errors import InputError
from coupler.fields import ALBEDOS, SURFACE_EXPORTS
from coupler.kernels import aligned_zeros, replayed

LONGEST_SOIL_STEP = 3600  # s; soil water takes several steps within a longer one
SHAPING_OPTIONS = {
    "cover",
    "cover_file",
    "plant_tiles",
    "smallest_tile",
    "sand",
    "clay",
    "lake_depth",
}


class LandSurfaceModel(Component):
    """Vegetation, soil, snow, lakes, wetlands and glaciers after Bonan's LSM, with rivers."""

    role = "land"
    Options = LandOptions

    def __init__(self, options: LandOptions, context: Context) -> None:
        if context.timestep > SECONDS_PER_DAY:
            raise InputError(f"land.timestep can be a day at most, not {context.timestep} s.")
        declaration = Declaration(
            grid=context.grid,
            timestep=context.timestep,
            imports=standard(*Weather._fields, "cos_zenith"),
            exports=standard(*SURFACE_EXPORTS, "co2_flux", "land_snow", "runoff", "frozen_runoff"),
        )
        super().__init__(options, context, declaration)
        maps = SurfaceMaps(context)
        self.tiling = make_tiling(options, maps)
        self.surface, self.soil = make_surface(options, maps, self.tiling)
        self.seasons = Seasons(options, maps, self.tiling)
        elevation = maps.elevation(options.river_file)
        self.rivers = Rivers(
            context.grid, context.fraction, elevation, options.river_speed, context.timestep
        )
        size = self.tiling.size
        self.tiles, self.totals = Tiles(size), Totals(size)
        self.fluxes, self.outflow, self._snapshot = Fluxes(size), Outflow(size), Snapshot(size)
        initialise(self, maps)

        self._record = options.record(
            fast_step=context.exchange_step,
            slow_step=context.timestep,
            soil_substeps=math.ceil(context.timestep / LONGEST_SOIL_STEP),
            log_snow_roughness=math.log(options.snow_roughness),
        )
        self._cell_absorbed = aligned_zeros(len(self.imports.net_shortwave))
        self._constants = cover_percentages(self.tiling)
        all_lake = self._constants["lakeFrac"][self.tiling.cell] > 100 - 1e-9
        self._ground_shares = self.tiling.shares_among((self.surface.kind != LAKE) | all_lake)
        self._day: tuple[int, int, int] | None = None
        self._unsampled_seconds = 0

    def fixed_settings(self) -> dict[str, Any]:
        settings = self.options.model_dump(mode="json", include=SHAPING_OPTIONS)
        return {name: str(value).rsplit("/", 1)[-1] for name, value in settings.items()}

    def begin(self, date: cftime.datetime) -> None:
        first_offer(self.tiles, self.surface, self.soil)
        self._follow_season(date)
        skin = self.tiles.ground_temperature
        self.fluxes.surface_temperature = self.fluxes.screen_temperature = skin
        self.fluxes.longwave_up = STEFAN_BOLTZMANN * skin**4
        self._export_fluxes()

    def reflect(self, date: cftime.datetime) -> None:
        self._follow_season(date)
        reflect_sunlight(self.tiles, self.surface, self.soil, self.imports.cos_zenith, self._record)
        for name, albedo in zip(ALBEDOS, self.tiling.mean(self.tiles.albedo), strict=True):
            self._export(name)[:] = albedo
        self._export("land_snow")[:] = self.tiling.mean(self.tiles.snow)

    def exchange(self, date: cftime.datetime) -> None:
        self._exchange()

    @replayed
    def _exchange(self) -> None:
        weather = Weather(*(getattr(self.imports, name) for name in Weather._fields))
        absorb_in_cells(self.imports, self.exports, self._cell_absorbed)
        exchange_fluxes(
            self.tiles,
            self.surface,
            self.soil,
            self.fluxes,
            self.totals,
            weather,
            self._cell_absorbed,
            self._record,
        )
        self._export_fluxes()

    def advance(self, date: cftime.datetime) -> None:
        self._advance()
        self._unsampled_seconds += self.context.timestep

    @replayed
    def _advance(self) -> None:
        advance_interior(
            self.tiles, self.surface, self.soil, self.outflow, self.totals, self._record
        )
        water, ice = np.zeros((2, self.context.grid.size))
        self.tiling.means([self.outflow.water, self.outflow.ice], [water, ice])
        self.rivers.flow(self.rivers.water, water, self.exports.runoff)
        self.rivers.flow(self.rivers.ice, ice, self.exports.frozen_runoff)

    def _follow_season(self, date: cftime.datetime) -> None:
        if self._day != (day := (date.year, date.month, date.day)):
            self._day = day
            self.tiles.leaf_area, self.tiles.stem_area = self.seasons.areas(date)

    def _export(self, name: str) -> NDArray[np.float64]:
        return getattr(self.exports, name)[: self.context.grid.size]

    def _export_fluxes(self) -> None:
        names = Fluxes.variables
        self.tiling.means((getattr(self.fluxes, name) for name in names), map(self._export, names))

    def stored(self) -> Amount:
        tiles = self.tiles
        snow = tiles.snow + tiles.canopy_snow
        ice = snow + np.where(self.surface.kind == GLACIER, tiles.reserve, 0.0)
        energy = tiles.heat.sum(axis=1).ravel() + tiles.snow_heat - LATENT_FUSION * ice
        in_passage = tiles.ponded - tiles.evaporated - tiles.transpired
        # A lake's water is its reserve. Its layers repeat that water, to know what can freeze.
        layers = np.where(self.surface.kind == LAKE, 0.0, tiles.water.sum(axis=1).ravel())
        water = layers + tiles.reserve + snow + tiles.canopy_water + in_passage
        rivers, land = self.rivers.stored(), self.context.fraction
        return Amount(
            self.global_mean(self.tiling.mean(energy) * land) + rivers.energy,
            self.global_mean(self.tiling.mean(water) * land) + rivers.water,
        )

    def restart_state(self) -> State:
        unsampled = {"unsampled_seconds": np.array([self._unsampled_seconds])}
        totals = self.totals.restart_state("total_")
        return self.tiles.restart_state() | totals | self.rivers.restart_state() | unsampled

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        if len(state["snow"]) != self.tiling.size or len(state["river_ice"]) != len(
            self.rivers.ice
        ):
            raise InputError("The land's restart was made with another land mask or land cover.")
        self.tiles.restore(state)
        self.totals.restore(state, "total_")
        self.rivers.restore(state)
        self._unsampled_seconds, self._day = int(state["unsampled_seconds"][0]), None

    def outputs(self) -> list[Output]:
        return OUTPUTS

    def sample(self, date: cftime.datetime) -> Mapping[str, NDArray[Any]]:
        mean, view = self.tiling.mean, self._snapshot
        take_snapshot(view, self.tiles, self.surface, self.soil, self._record)
        values = {name: mean(getattr(view, name)) for name in view.variables if name != "tsl"}
        values["tsl"] = mean(view.tsl, share=self._ground_shares)
        values["mrsos"], values["lai"] = values["mrsol"][0], mean(self.tiles.leaf_area)
        values["rivw"], flow = self.rivers.storage_and_flow(self.context.grid.size)
        values["rivo"] = flow / WATER_DENSITY
        per_second = 1 / max(self._unsampled_seconds, 1)
        totals = [getattr(self.totals, name) for name in Totals.variables]
        means = np.empty((len(totals), self.context.grid.size))
        self.tiling.means(totals, means)
        means *= per_second
        values |= zip(Totals.variables, means, strict=True)
        for total in totals:
            total.fill(0)
        self._unsampled_seconds = 0
        return values | self._constants
