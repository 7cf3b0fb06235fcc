"""What the core keeps, and where each field lies among the channels of the two transforms."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from coupler.kernels import LANES, Fields, Profile, routine, variable

REFERENCE_TEMPERATURE = 300.0
"""K. The semi-implicit scheme's isothermal atmosphere; only departures from it are transformed."""


class Spectrum(Fields):
    """One time level. Its "columns" are spectral coefficients."""

    vorticity = variable("s-1", "relative vorticity", "level", restart=True)
    divergence = variable("s-1", "divergence", "level", restart=True)
    temperature = variable("K", "less the reference", "level", restart=True)
    log_pressure = variable("1", "ln(ps / p0)", restart=True)


class Wavenumbers(Fields):
    total = variable("1", "n")
    squared = variable("m-2", "n (n + 1) / a^2, which is minus the Laplacian")
    smoothing = variable("1", "what the physics filter leaves")
    spared = variable("1", "how far the wave is spared the boundary layer's time filter")


class Snapshot(Fields):
    """The present time level on the grid, as the last step left it: untouched by physics."""

    u = variable("m s-1", "eastward wind", "level", dtype=np.float32, restart=True)
    v = variable("m s-1", "northward wind", "level", dtype=np.float32, restart=True)
    eta_dot = variable("s-1", "downward, at mid-levels", "level", dtype=np.float32, restart=True)
    vorticity = variable("s-1", "relative vorticity", "level", dtype=np.float32, restart=True)
    divergence = variable("s-1", "divergence", "level", dtype=np.float32, restart=True)
    temperature = variable("K", "less the reference", "level", dtype=np.float32, restart=True)
    log_pressure = variable("1", "ln(ps / p0)", dtype=np.float32, restart=True)
    slope_east = variable("m-1", "gradient of ln ps", dtype=np.float32, restart=True)
    slope_north = variable("m-1", "gradient of ln ps", dtype=np.float32, restart=True)
    coriolis = variable("s-1", "Coriolis parameter", dtype=np.float32)


class MidstepWind(Fields):
    """The mean of the last two snapshots, which carries the tracers."""

    u = variable("m s-1", "eastward wind", "level", dtype=np.float32)
    v = variable("m s-1", "northward wind", "level", dtype=np.float32)
    eta_dot = variable("s-1", "downward, at mid-levels", "level", dtype=np.float32)


class Analysed(NamedTuple):
    """The first channel of each field that goes from the grid to spectral space."""

    has_increments: bool  # else they have no channels
    wind_increment: int
    force: int
    heat_flux: int
    vectors: int  # add this to a vector's channel for its northward component, or its curl
    temperature_increment: int
    heating: int
    bernoulli: int
    log_pressure_increment: int
    log_pressure_tendency: int
    channels: int


class Synthesised(NamedTuple):
    """The same, on the way back."""

    for_dynamics: bool  # else friction, vorticity and del-4 have no channels
    wind: int
    friction: int
    slope: int
    vectors: int
    vorticity: int
    divergence: int
    temperature: int
    log_pressure: int
    del4_log_pressure: int
    channels: int


def whole_groups(channels: int) -> int:
    return -(-channels // LANES) * LANES


def analysed_channels(levels: int, physics: bool, dynamics: bool) -> Analysed:
    """The physics' grid gives increments, and the dynamics' grid tendencies."""
    increment, tendency = physics * levels, dynamics * levels
    vectors = whole_groups(increment + 2 * tendency)
    scalars = 2 * vectors
    surface = scalars + increment + 2 * tendency
    return Analysed(
        has_increments=physics,
        wind_increment=0,
        force=increment,
        heat_flux=increment + tendency,
        vectors=vectors,
        temperature_increment=scalars,
        heating=scalars + increment,
        bernoulli=scalars + increment + tendency,
        log_pressure_increment=surface,
        log_pressure_tendency=surface + physics,
        channels=whole_groups(surface + physics + dynamics),
    )


def synthesised_channels(levels: int, dynamics: bool) -> Synthesised:
    optional = dynamics * levels
    vectors = whole_groups(levels + optional + 1)
    scalars = 2 * vectors
    surface = scalars + optional + 2 * levels
    return Synthesised(
        for_dynamics=dynamics,
        wind=0,
        friction=levels,
        slope=levels + optional,
        vectors=vectors,
        vorticity=scalars,
        divergence=scalars + optional,
        temperature=scalars + optional + levels,
        log_pressure=surface,
        del4_log_pressure=surface + 1,
        channels=whole_groups(surface + 1 + dynamics),
    )


@routine
def clear(channels: Profile) -> None:
    """Unused channels are transformed too, and stack garbage could be slow denormals."""
    for channel in range(len(channels)):
        channels[channel] = 0.0
