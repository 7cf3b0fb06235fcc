"""LSM's plant types and other surfaces, in the order of `cover.TYPE_NAMES`."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from components.land.cover import BARE, GLACIER, LAKE, VEGETATED, WETLAND


class Optics(NamedTuple):
    """Pairs are for visible and near-infrared light."""

    leaf_angle: float  # chi: -1 upright, 0 random, 1 flat
    leaf_reflectance: tuple[float, float]
    leaf_transmittance: tuple[float, float]
    stem_reflectance: tuple[float, float]
    stem_transmittance: tuple[float, float] = (0.001, 0.001)


# Woody plants after Dorman and Sellers (1989), as in LSM; the others from the CTSM technical note.
NEEDLES = Optics(0.01, (0.07, 0.35), (0.05, 0.10), (0.16, 0.39))
HARD_LEAVES = Optics(0.10, (0.10, 0.45), (0.05, 0.25), (0.16, 0.39))
SOFT_LEAVES = HARD_LEAVES._replace(leaf_angle=0.25)
BLADES = Optics(-0.23, (0.05, 0.28), (0.05, 0.40), (0.31, 0.53), (0.12, 0.25))
CROPS = Optics(0.30, (0.08, 0.42), (0.05, 0.40), (0.31, 0.53), (0.12, 0.25))


class SurfaceType(NamedTuple):
    optics: Optics = BLADES
    height: float = 0.5  # m
    least_leaves: float = 0.0  # leaf area index out of season
    most_leaves: float = 0.0
    stems: float = 0.0  # stem area index
    root_decay: float = 0.95  # the share of roots below d centimetres is this to the power d
    carboxylation: float = 0.0  # V_max at 25 C, umol m-2 s-1
    stomatal_slope: float = 9.0  # m of Ball and Berry
    coldest: float = 0.0  # C, below which there is no photosynthesis
    wood_respiration: float = 0.0  # of stems and roots at 25 C, umol m-2 s-1
    soil_respiration: float = 0.0  # of microbes at 10 C and the best moisture, umol m-2 s-1
    c4: bool = False
    kind: int = VEGETATED


# fmt: off
_PLANTS: dict[str, tuple[Any, ...]] = {
    #                             optics     height leaf area stems roots V_max m cold wood soil
    "needleleaf_evergreen_tree": (NEEDLES,     17,  3.2, 4.2, 0.6, 0.970, 33, 6, -5, 1.0, 1.4),
    "needleleaf_deciduous_tree": (NEEDLES,     14,  0.0, 2.8, 0.8, 0.950, 33, 6, -5, 0.6, 1.4),
    "broadleaf_evergreen_tree":  (HARD_LEAVES, 35,  5.0, 5.0, 0.6, 0.985, 50, 9,  5, 1.2, 1.0),
    "broadleaf_deciduous_tree":  (SOFT_LEAVES, 20,  0.0, 4.7, 0.8, 0.975, 33, 9,  0, 0.6, 1.4),
    "tropical_seasonal_tree":    (HARD_LEAVES, 18,  1.0, 4.0, 0.6, 0.982, 50, 9,  0, 0.6, 0.9),
    "evergreen_shrub":           (HARD_LEAVES, 1.0, 1.0, 1.3, 0.4, 0.978, 17, 9, -5, 0.1, 0.4),
    "arctic_shrub":              (SOFT_LEAVES, 0.6, 0.0, 1.4, 0.4, 0.920, 33, 9,  0, 0.2, 0.9),
    "arctic_grass":              (BLADES,      0.4, 0.0, 1.2, 0.3, 0.914, 33, 9,  0, 0.2, 0.9),
    "cool_grass":                (BLADES,      0.5, 0.3, 2.0, 0.5, 0.960, 33, 9,  0, 0.3, 1.0),
    "warm_grass":                (BLADES,      0.8, 0.6, 2.5, 0.5, 0.972, 33, 5,  0, 0.5, 0.8),
    "crop":                      (CROPS,       0.8, 0.3, 3.0, 0.2, 0.965, 50, 9,  0, 0.3, 1.3),
    "wetland":                   (BLADES,      0.8, 0.2, 2.0, 0.5, 0.920, 33, 9,  0, 0.3, 0.8),
}
# fmt: on
TYPES = {name: SurfaceType(*row) for name, row in _PLANTS.items()} | {
    "warm_grass": SurfaceType(*_PLANTS["warm_grass"])._replace(c4=True),
    "wetland": SurfaceType(*_PLANTS["wetland"])._replace(kind=WETLAND),
    "bare": SurfaceType(kind=BARE),
    "lake": SurfaceType(kind=LAKE),
    "glacier": SurfaceType(kind=GLACIER),
}
KINDS = np.array([surface.kind for surface in TYPES.values()])


def largest_tiles(shares: NDArray, plant_tiles: int, smallest: float) -> NDArray[np.float64]:
    """Drop small tiles. The area of dropped plants goes to the plants and bare soil that stay."""
    on_soil = (KINDS <= BARE)[:, None]
    soil, other = shares * on_soil, shares * ~on_soil
    rank = np.argsort(np.argsort(-soil, axis=0, kind="stable"), axis=0)
    kept = soil * ((rank == 0) | ((rank < plant_tiles) & (soil >= smallest)))
    kept *= soil.sum(axis=0) / np.maximum(kept.sum(axis=0), np.finfo(float).tiny)
    tiles = kept + other
    tiles *= tiles >= np.minimum(smallest, tiles.max(axis=0))
    return tiles / tiles.sum(axis=0)
