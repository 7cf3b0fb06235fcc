"""Ways to declare a tile's variables, and the variables that every land model has."""

from typing import Any

import numpy as np

from coupler.kernels import Fields, variable

BANDS, STREAMS = 2, 4  # the streams are direct then diffuse light in each band


def fixed(units: str, description: str, *dimensions: int) -> Any:
    return variable(units, description, *dimensions, dtype=np.float32)


def kept(units: str, description: str, *dimensions: int) -> Any:
    return variable(units, description, *dimensions, dtype=np.float32, restart=True)


def conserved(units: str, description: str, *dimensions: int) -> Any:
    return variable(units, description, *dimensions, restart=True)


class WaterTotals(Fields):
    """Amounts since history last took a sample, by the names of its variables."""

    tran = kept("kg m-2", "transpiration")
    evspsblveg = kept("kg m-2", "evaporation of intercepted water")
    evspsblsoi = kept("kg m-2", "evaporation from soil, snow, ice and lakes")
    snm = kept("kg m-2", "snow melt less refreezing")
    hfdsl = kept("J m-2", "heat into the snow and ground")
    mrros = kept("kg m-2", "surface runoff")
    mrro = kept("kg m-2", "all runoff, frozen included")


class Outflow(Fields):
    """What a tile gives the rivers in one step of the interior."""

    water = variable("kg m-2", "runoff and drainage")
    ice = variable("kg m-2", "snow beyond the cap")
