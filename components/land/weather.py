"""What the atmosphere gives each cell, and how a tile reads it."""

from typing import NamedTuple

from numpy.typing import NDArray

from coupler.kernels import LANES, Fields, Real, column_kernel, gather, inline, single, store

LEAST_LIGHT = 1e-6  # W m-2


class Weather(NamedTuple):
    """The imports that `exchange` uses, as arrays over the grid's cells."""

    air_potential_temperature: NDArray
    air_humidity: NDArray
    air_density: NDArray
    air_height: NDArray
    eastward_wind: NDArray
    northward_wind: NDArray
    surface_pressure: NDArray
    visible_direct: NDArray
    visible_diffuse: NDArray
    infrared_direct: NDArray
    infrared_diffuse: NDArray
    net_shortwave: NDArray
    longwave_down: NDArray
    rain: NDArray
    snow: NDArray


class Air(NamedTuple):
    """The lowest level of the atmosphere over a tile."""

    temperature: Real  # K, brought to the surface
    humidity: Real
    density: Real
    pressure: Real
    height: Real
    wind_squared: Real
    longwave: Real  # W m-2, downward


@inline
def air_over(cell: Real, weather: Weather) -> Air:
    eastward = single(gather(weather.eastward_wind, cell))
    northward = single(gather(weather.northward_wind, cell))
    return Air(
        single(gather(weather.air_potential_temperature, cell)),
        single(gather(weather.air_humidity, cell)),
        single(gather(weather.air_density, cell)),
        single(gather(weather.surface_pressure, cell)),
        single(gather(weather.air_height, cell)),
        eastward**2 + northward**2,
        single(gather(weather.longwave_down, cell)),
    )


@inline
def streams_over(cell: Real, weather: Weather) -> tuple[Real, Real, Real, Real]:
    """Downward sunlight in float64, W m-2."""
    return (
        gather(weather.visible_direct, cell),
        gather(weather.visible_diffuse, cell),
        gather(weather.infrared_direct, cell),
        gather(weather.infrared_diffuse, cell),
    )


@column_kernel
def absorb_in_cells(imports: Fields, exports: Fields, absorbed: NDArray) -> None:
    """What each cell's mean albedos would absorb of the four streams."""
    total = imports.visible_direct * (1 - exports.albedo_visible_direct)
    total += imports.visible_diffuse * (1 - exports.albedo_visible_diffuse)
    total += imports.infrared_direct * (1 - exports.albedo_infrared_direct)
    total += imports.infrared_diffuse * (1 - exports.albedo_infrared_diffuse)
    store(absorbed, imports.block * LANES, total)
