"""Derive topography.nc: height, its subgrid statistics and land fraction in 0.5 degree cells."""

import numpy as np
import xarray as xr

from cases.inputdata.derive import maps
from cases.inputdata.derive.output import MAP, field, regular_axes, write
from cases.inputdata.derive.sources import FERRET, MODIS, NCARG
from components.common.inputs.relief import PRODUCTS, slopes

SPACING = 0.5  # degrees
RELIEF_POINTS_PER_DEGREE = 12
SLOPE_REACH = 2  # points on either side: 37 km in all, which sees ranges and not their gorges
DAMAGED_ROWS = [105, 106]  # near 81S, where ETOPO5 has a trench across the ice sheet


def etopo5() -> np.ndarray:
    """Heights at points from 90S and 0E. Nothing lies below sea level."""
    relief = FERRET.dataset("etopo5.cdf").ROSE.values
    relief[DAMAGED_ROWS] = (relief[DAMAGED_ROWS[0] - 1] + relief[DAMAGED_ROWS[-1] + 1]) / 2
    return relief.clip(0).astype(float)


def on_pixels(points: np.ndarray, land: np.ndarray) -> np.ndarray:
    """The value at the nearest ETOPO5 point for each land pixel, and 0 at sea."""
    ratio = RELIEF_POINTS_PER_DEGREE / maps.PIXELS_PER_DEGREE
    rows, columns = (np.rint((np.arange(n) + 0.5) * ratio).astype(int) for n in land.shape)
    return np.where(land, points[np.ix_(rows, columns % points.shape[1])], 0.0)


def slope_products(relief: np.ndarray, land: np.ndarray, size: int) -> dict[str, xr.Variable]:
    """Slopes are taken between ETOPO5's own points, since the pixels repeat them in steps."""
    lat, lon = (np.arange(n) / RELIEF_POINTS_PER_DEGREE for n in relief.shape)
    east, north = (on_pixels(each, land) for each in slopes(relief, lat - 90, lon, SLOPE_REACH))
    pairs = {
        "square of eastward slope": (east, east),
        "product of eastward and northward slope": (east, north),
        "square of northward slope": (north, north),
    }
    variables = {}
    for name, (meaning, (a, b)) in zip(PRODUCTS, pairs.items(), strict=True):
        rounded = maps.block_mean(a * b, size).astype(np.float16)  # three digits compress well
        variables[name] = field(MAP, rounded, units="1", long_name=f"mean {meaning}")
    return variables


def main() -> None:
    land = maps.surface_types() != maps.SEA
    relief = etopo5()
    height = on_pixels(relief, land)
    size = round(SPACING * maps.PIXELS_PER_DEGREE)
    mean = maps.block_mean(height, size)
    variance = (maps.block_mean(height**2, size) - mean**2).clip(0)
    variables = {
        "orog": field(MAP, mean, 0.25, units="m", standard_name="surface_altitude"),
        "orog_variance": field(
            MAP, variance.round(), units="m2", long_name="variance of height within the cell"
        ),
        "sftlf": field(
            MAP,
            maps.block_mean(land, size),
            1e-4,
            units="1",
            standard_name="land_area_fraction",
            comment="Lakes and ice shelves are land; the Caspian is sea.",
        ),
        **slope_products(relief, land, size),
    }
    source = f"ETOPO5 relief (NOAA NGDC); {maps.SURFACE_SOURCE}"
    write(
        "topography",
        variables,
        regular_axes(SPACING),
        [FERRET, MODIS, NCARG],
        title="Orography and land fraction",
        source=source,
    )


if __name__ == "__main__":
    main()
