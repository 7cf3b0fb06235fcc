"""Leaves through the year. Trees follow the temperature, crops the calendar; grass is constant."""

import cftime
import numpy as np

from components.land.canadian.cover import Cover
from components.land.canadian.options import ClassOptions
from components.land.canadian.plants import BROADLEAF, CROPS, NEEDLELEAF
from components.land.canadian.state import Surface, Tiles
from components.land.surface_maps import SurfaceMaps, between_months, month_of
from coupler.constants import SECONDS_PER_DAY
from coupler.kernels import Real, clip, inline, where

GROWING_WARMTH = 2.0  # C
GROWING_TIME = 60 * SECONDS_PER_DAY  # s, for needles; broad leaves come and go in half of it
GROWN = 0.9  # a frost before this growth kills the new leaves; after it, autumn begins

# Days of sowing, ripeness, the start of harvest and its end, in belts north of each latitude.
ALL_YEAR = (-2, -1, 998, 999)
CROP_BELTS = (-90, -30, 30, 40, 50, 60)
CROP_DAYS = (
    (213, 273, 486, 516),
    ALL_YEAR,
    (75, 135, 275, 305),
    (106, 166, 244, 274),
    (136, 196, 214, 244),
    (167, 196, 214, 244),
)
AMERICAS = (190, 330)  # degrees east, between which the northern belts lie ten degrees south


@inline
def grow_trees(tiles: Tiles, timestep: float) -> None:
    warm, growth = tiles.warmth > GROWING_WARMTH, tiles.growth
    shedding = (tiles.shedding > 0) | (~warm & (growth > GROWN))
    change = timestep / GROWING_TIME
    growth = clip(where(shedding, growth - change, where(warm, growth + change, 0.0)), 0.0, 1.0)
    tiles.growth, tiles.shedding = growth, where(shedding & (growth > 0), 1.0, 0.0)


@inline
def leaves_of(tiles: Tiles, surface: Surface, group: int) -> Real:
    """The group's leaf area index, where it grows."""
    grown = surface.crop_growth
    if group == NEEDLELEAF:
        grown = tiles.growth
    elif group == BROADLEAF:
        grown = clip(2 * tiles.growth - tiles.shedding, 0.0, 1.0)
    least = surface.least_leaves[group]
    return least + grown * (surface.most_leaves[group] - least)


class Calendar:
    """Sets the crops' growth, and any leaf area that the user prescribes."""

    def __init__(
        self, options: ClassOptions, maps: SurfaceMaps, cover: Cover, surface: Surface
    ) -> None:
        self._surface = surface
        latitude, longitude = maps.latitude[cover.place], maps.grid.lon[cover.tiling.cell] % 360
        shifted = (longitude > AMERICAS[0]) & (longitude < AMERICAS[1]) & (latitude > 0)
        belt = np.searchsorted(CROP_BELTS, latitude + 10 * shifted, side="right") - 1
        self._crop_days = np.array(CROP_DAYS, float)[belt].T

        most, stems = cover.trait("most_leaves"), options.stem_area
        surface.set("least_leaves", cover.trait("least_leaves"))
        surface.set("most_leaves", most)
        surface.set("stems", cover.trait("stems") if stems is None else stems)
        self._monthly = None
        if options.leaf_area is not None:  # the groups share it as they do their fullest leaves
            usual = cover.tiling.mean((cover.groups * most).sum(axis=1))[cover.tiling.cell]
            self._claims = most / np.maximum(usual, 1e-9)[:, None]
            self._monthly = maps.monthly_leaf_area(options.leaf_area)[:, cover.place]

    def turn_to(self, date: cftime.datetime) -> None:
        month, surface = month_of(date), self._surface
        if self._monthly is not None:
            leaves = np.minimum(between_months(self._monthly, month)[:, None] * self._claims, 15.0)
            surface.set("least_leaves", leaves)
            surface.set("most_leaves", leaves)
            surface.crop_growth = np.minimum(leaves[:, CROPS], 1.0)
            return
        sown, ripe, reaped, cleared = self._crop_days
        today = month * 365 / 12
        day = np.where(today < sown, today + 365, today)
        rising, falling = (day - sown) / (ripe - sown), (cleared - day) / (cleared - reaped)
        surface.crop_growth = np.clip(np.minimum(rising, falling), 0, 1)
