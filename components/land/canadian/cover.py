"""Land cover as CLASS sees it: tiles, and the four groups of plants on them."""

import numpy as np
from numpy.typing import NDArray

from components.land.canadian.options import ClassOptions
from components.land.canadian.plants import GROUPS, PLANTS
from components.land.cover import GLACIER, TYPE_NAMES, VEGETATED
from components.land.surface_maps import SurfaceMaps
from components.land.tiling import Tiling
from coupler.errors import InputError

TILE_KINDS = np.array([VEGETATED, GLACIER])
SPARSEST_GROUP = 1e-3  # share of a tile


class Cover:
    """A cell has a tile of soil, a tile of ice, or both."""

    def __init__(self, options: ClassOptions, maps: SurfaceMaps) -> None:
        if options.cover == "lake":
            raise InputError('CLASS has no lakes. For land.cover = "lake", set land.model = "lsm".')
        shares = dict(zip(TYPE_NAMES, maps.type_shares(options), strict=True))
        # A lake's area goes to its shores, or to wetland where a cell has no other land.
        shares["wetland"] = np.where(shares.pop("lake") > 1 - 1e-9, 1.0, shares["wetland"])
        ice = shares.pop("glacier")
        soil = sum(shares.values())
        tiles = np.array([soil, ice]) / (soil + ice)
        tiles *= tiles >= options.smallest_tile
        self.tiling = Tiling(
            tiles / tiles.sum(axis=0), TILE_KINDS, maps.cells, maps.context.portion
        )
        self.kind = TILE_KINDS[self.tiling.type]
        self.place = np.searchsorted(maps.cells, self.tiling.cell)

        plants = np.array([shares[name] for name in PLANTS]) / np.maximum(soil, 1e-12)
        self.plants = plants.T[self.place] * (self.kind != GLACIER)[:, None]
        """[tile, plant type]: shares of the tile."""
        self._members = np.equal.outer([plant.group for plant in PLANTS.values()], range(GROUPS))
        groups = self.plants @ self._members
        self.groups = groups * (groups >= SPARSEST_GROUP)
        """[tile, group]: shares of the tile."""

    def trait(self, name: str) -> NDArray[np.float64]:
        """[tile, group]: the mean over a group's plants, or over its types where it has none."""
        values = np.array([getattr(plant, name) for plant in PLANTS.values()])
        weights = self.plants + 1e-12
        return (weights * values) @ self._members / (weights @ self._members)

    def percentages(self) -> dict[str, NDArray]:
        """Of each cell's land, by the names of history variables."""
        plants, icy = self.groups.sum(axis=1), self.kind == GLACIER
        trees = self.plants @ [name.endswith("tree") for name in PLANTS]
        parts = {"vegFrac": plants, "treeFrac": trees, "baresoilFrac": ~icy - plants, "sftgif": icy}
        return {name: self.tiling.mean(100.0 * part) for name, part in parts.items()}
