"""Leaf and stem area through the year, by plant type and latitude."""

import cftime
import numpy as np
from numpy.typing import NDArray

from components.land.lsm.options import LandOptions
from components.land.lsm.surface import trait
from components.land.surface_maps import SurfaceMaps, between_months, month_of
from components.land.tiling import Tiling

# The growing season by distance from the equator, in months: the rains in the tropics, and the
# warmth beyond. The middle counts from 1 January in the north, and from 1 July in the south.
LATITUDES = (0, 5, 15, 25, 35, 45, 55, 65, 75)
SEASON_LENGTHS = (14.0, 11.0, 7.0, 7.5, 7.5, 5.8, 4.6, 3.4, 2.2)
SEASON_MIDDLES = (7.5, 7.6, 7.8, 7.5, 6.5, 6.6, 6.6, 6.7, 6.8)
LEAFING_TIME = 2.0  # months
DEAD_LEAF_TIME = 1.0  # months for which withered leaves count as stems
DEAD_LEAF_SHARE = 0.3


class Seasons:
    def __init__(self, options: LandOptions, maps: SurfaceMaps, tiling: Tiling) -> None:
        latitude = maps.grid.lat[tiling.cell]
        self._tiling = tiling
        self._length = np.interp(np.abs(latitude), LATITUDES, SEASON_LENGTHS)
        self._middle = np.interp(np.abs(latitude), LATITUDES, SEASON_MIDDLES) + 6 * (latitude < 0)
        self._least, self._most = trait(tiling, "least_leaves"), trait(tiling, "most_leaves")
        self._stems, self._given_stems = trait(tiling, "stems"), options.stem_area
        self._monthly = None
        if options.leaf_area is not None:
            place = np.searchsorted(maps.cells, tiling.cell)
            self._monthly = maps.monthly_leaf_area(options.leaf_area)[:, place]

    def areas(self, date: cftime.datetime) -> tuple[NDArray, NDArray]:
        """Leaf and stem area of each tile on this day."""
        month = month_of(date)
        leaves = self._leaves(month)
        withered = np.maximum(self._leaves(month - DEAD_LEAF_TIME) - leaves, 0)
        stems = self._stems + DEAD_LEAF_SHARE * withered
        if self._given_stems is not None:
            stems = self._given_stems * (self._most > 0)
        if self._monthly is not None:
            leaves = self._share_out(self._monthly, month, leaves)
        return leaves, stems

    def _leaves(self, month: float) -> NDArray:
        offset = month - self._middle
        from_middle = np.abs(offset - 12 * np.rint(offset / 12))
        grown = np.clip(0.5 + (0.5 * self._length - from_middle) / LEAFING_TIME, 0, 1)
        return self._least + (self._most - self._least) * grown**2 * (3 - 2 * grown)

    def _share_out(self, monthly: NDArray, month: float, usual: NDArray) -> NDArray:
        """Share a cell's prescribed leaf area among its plants, by what they usually have."""
        given = between_months(monthly, month)
        claim = usual + 0.1 * self._most
        total = self._tiling.mean(claim)[self._tiling.cell]
        return np.minimum(given * claim / np.maximum(total, 1e-9), 15.0)
