"""The settings that every land model has."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from coupler.options import Options, parameter

Percent = Annotated[float, Field(ge=0, le=100)]
Albedo = Annotated[float, Field(ge=0.02, le=0.6)]
AreaIndex = Annotated[float, Field(ge=0, le=15)]
Monthly = Annotated[tuple[AreaIndex, ...], Field(min_length=12, max_length=12)]


class CommonLandOptions(Options):
    # What the surface is. Unset, each comes from the shipped maps or from the plant type.
    cover: str | None = parameter(None, "", "one IGBP class or surface type for all land")
    cover_file: Path | None = parameter(None, "", "fractions of lakes and the 16 IGBP classes")
    smallest_tile: float = parameter(0.04, "1", "smallest share that makes a tile", ge=0, le=0.5)
    sand: Percent | Path | None = parameter(None, "%", "sand, a number or a map; unset, loam's")
    clay: Percent | Path | None = parameter(None, "%", "clay, a number or a map; unset, loam's")
    soil_albedo: Albedo | Path | None = parameter(None, "1", "broadband, at the usual wetness")
    leaf_area: AreaIndex | Monthly | Path | None = parameter(
        None, "1", "leaf area index of the land: a number, twelve months or a file of them"
    )
    stem_area: AreaIndex | None = parameter(None, "1", "area index of stems and dead leaves")
    canopy_height: float | None = parameter(None, "m", "height of all plants", ge=0.05, le=100)

    # The start.
    initial_file: Path | None = parameter(None, "", "a state made by `write_initial_file`")
    initial_temperature: float | None = parameter(None, "K", "of all layers", ge=200, le=330)
    initial_wetness: float | None = parameter(None, "1", "share of saturation", ge=0.01, le=1)
    initial_snow: float | None = parameter(None, "kg m-2", "snow water, off glaciers", ge=0)

    # Parameters.
    brightest_soil: float = parameter(0.33, "1", "cap on the shipped albedo map", gt=0, le=1)
    snow_cap: float = parameter(1000.0, "kg m-2", "snow beyond this goes to the sea", ge=10)
    river_speed: float = parameter(0.35, "m s-1", "speed of rivers between cell centres", gt=0)
    river_file: Path | None = parameter(None, "", "elevations to steer rivers; unset, orography")
