"""The history variables that every land model gives."""

import numpy as np

from components.land.soil_heat import celsius_of, ice_in
from coupler.constants import FREEZING_POINT
from coupler.contract import Axis, Output
from coupler.kernels import Fields, Mask, Real, inline, single, variable, where

FLUX, STORE = "kg m-2 s-1", "kg m-2"


def common_outputs(depths: tuple[float, ...]) -> list[Output]:
    """For soil layers whose centres are at these depths, in metres."""
    depth = Axis("depth", depths, "m", "depth")
    return [
        Output("mrso", STORE, "Total Soil Moisture Content", "mass_content_of_water_in_soil"),
        Output(
            "mrsos",
            STORE,
            "Moisture in the Top 10 cm of Soil",
            "mass_content_of_water_in_soil_layer",
        ),
        Output("mrfso", STORE, "Soil Frozen Water Content", "soil_frozen_water_content"),
        Output(
            "mrsol",
            STORE,
            "Total Water Content of Soil Layer",
            "mass_content_of_water_in_soil_layer",
            depth,
            default=False,
        ),
        Output("tsl", "K", "Temperature of Soil", "soil_temperature", depth),
        Output("mrro", FLUX, "Total Runoff", "runoff_flux"),
        Output("mrros", FLUX, "Surface Runoff", "surface_runoff_flux"),
        Output("snw", STORE, "Surface Snow Amount", "surface_snow_amount"),
        Output("snc", "%", "Snow Area Percentage", "surface_snow_area_fraction"),
        Output("snm", FLUX, "Surface Snow Melt, Less Refreezing", "surface_snow_melt_flux"),
        Output("cw", STORE, "Total Canopy Water Storage", "canopy_water_amount", default=False),
        Output("lai", "1", "Leaf Area Index", "leaf_area_index"),
        Output("tran", FLUX, "Transpiration", "transpiration_flux"),
        Output("evspsblveg", FLUX, "Evaporation from Canopy", "water_evaporation_flux_from_canopy"),
        Output("evspsblsoi", FLUX, "Evaporation from Soil, Snow, Ice and Lakes"),
        Output("hfdsl", "W m-2", "Heat Flux into Snow and Ground", default=False),
        Output("rivo", "m3 s-1", "River Discharge", "water_volume_transport_in_river_channel"),
        Output("rivw", STORE, "Water and Ice in Rivers", default=False),
        Output("vegFrac", "%", "Vegetated Share of the Land", constant=True),
        Output("treeFrac", "%", "Tree Share of the Land", constant=True),
        Output("baresoilFrac", "%", "Bare Share of the Land", constant=True),
        Output("sftgif", "%", "Glacier Share of the Land", constant=True),
    ]


class Snapshot(Fields):
    """A tile's state in the terms of history."""

    tsl = variable("K", "temperature", "layer", dtype=np.float32)
    mrsol = variable(STORE, "soil water and ice", "layer", dtype=np.float32)
    mrso = variable(STORE, "soil water and ice", dtype=np.float32)
    mrfso = variable(STORE, "soil ice", dtype=np.float32)
    snw = variable(STORE, "snow on the ground", dtype=np.float32)
    snc = variable("%", "snow cover", dtype=np.float32)
    cw = variable(STORE, "water and snow on plants", dtype=np.float32)


@inline
def record_layer(view: Snapshot, tiles: Fields, k: int, capacity: Real, is_soil: Mask) -> None:
    """Note layer k, whose heat capacity is in J m-2 K-1, and add its water to the totals."""
    view.tsl[k] = FREEZING_POINT + celsius_of(tiles.heat[k], tiles.water[k], capacity)
    view.mrsol[k] = where(is_soil, single(tiles.water[k]), 0.0)
    view.mrso += view.mrsol[k]
    view.mrfso += where(is_soil, ice_in(tiles.heat[k], tiles.water[k]), 0.0)
