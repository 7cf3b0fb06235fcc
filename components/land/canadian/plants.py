"""CLASS's four groups of vegetation, and the plant types that are averaged into them."""

from typing import NamedTuple

NEEDLELEAF, BROADLEAF, CROPS, GRASS = range(4)
GROUPS = 4


class Plant(NamedTuple):
    group: int
    height: float  # m
    least_leaves: float  # leaf area index out of season
    most_leaves: float
    stems: float  # area index of stems and dead leaves
    visible_albedo: float  # of a closed canopy
    infrared_albedo: float
    mass: float  # kg m-2
    root_depth: float  # m


# After Verseghy et al. (1993). Arctic shrubs count as grass, so that they thin out under snow.
# fmt: off
PLANTS = {
    #                                  group     height leaf area stems albedos     mass roots
    "needleleaf_evergreen_tree": Plant(NEEDLELEAF, 15,  2.8, 3.2, 0.4, 0.03, 0.19, 25,  1.0),
    "needleleaf_deciduous_tree": Plant(NEEDLELEAF, 10,  0.0, 1.8, 1.7, 0.03, 0.19, 15,  1.0),
    "broadleaf_evergreen_tree":  Plant(BROADLEAF,  30,  6.0, 6.0, 0.5, 0.03, 0.23, 40,  5.0),
    "broadleaf_deciduous_tree":  Plant(BROADLEAF,  20,  0.0, 5.0, 0.7, 0.05, 0.29, 20,  2.0),
    "tropical_seasonal_tree":    Plant(BROADLEAF,  10,  3.5, 3.5, 0.5, 0.05, 0.27, 15,  5.0),
    "evergreen_shrub":           Plant(BROADLEAF,  1.5, 1.2, 1.2, 0.4, 0.06, 0.30, 4,   5.0),
    "arctic_shrub":              Plant(GRASS,      0.6, 1.2, 1.2, 0.4, 0.05, 0.27, 2,   0.5),
    "arctic_grass":              Plant(GRASS,      0.2, 1.2, 1.2, 0.3, 0.05, 0.29, 1,   0.3),
    "cool_grass":                Plant(GRASS,      0.3, 1.5, 1.5, 0.7, 0.06, 0.32, 1.5, 1.2),
    "warm_grass":                Plant(GRASS,      0.8, 1.8, 1.8, 0.7, 0.05, 0.29, 3,   1.2),
    "crop":                      Plant(CROPS,      0.8, 0.0, 3.0, 0.0, 0.06, 0.30, 2,   1.2),
    "wetland":                   Plant(GRASS,      0.5, 1.5, 1.5, 0.3, 0.03, 0.25, 1,   5.0),
}
# fmt: on


class Foliage(NamedTuple):
    """How a group meets light and wind. Pairs are for visible light and for all sunlight.

    A beam's optical depth is the larger of `flat` PAI and (`tilted` PAI + `crowns`) / cos(zenith).
    """

    flat: tuple[float, float]
    tilted: tuple[float, float]
    crowns: float
    sky_extinction: float  # the sky view is exp(-this PAI)
    roughness_ratio: float  # z_0 for wind over z_0 for heat
    pond_limit: float  # kg m-2


FOLIAGE = (
    Foliage((0.0, 0.0), (0.4, 0.3), 0.0, 0.5, 2.0, 10.0),
    Foliage((0.7, 0.4), (0.0, 0.0), 0.4, 1.5, 2.0, 10.0),
    Foliage((0.0, 0.0), (0.5, 0.4), 0.0, 0.8, 7.0, 3.0),
    Foliage((0.0, 0.0), (0.5, 0.4), 0.0, 0.8, 12.0, 3.0),
)
