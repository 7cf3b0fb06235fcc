"""The truncations that the core runs at, and the two Gaussian grids of each."""

import numpy as np

from components.atmosphere.dynamics.spectral.harmonics import gaussian_quadrature
from coupler.errors import InputError
from regrid_weights import Grid
from regrid_weights.named_grids import gaussian_grid

# Seconds. Each carries a wind of at least 110 m/s: the limit is a / (truncation x step).
DEFAULT_TIMESTEPS = {21: 1800, 31: 1800, 42: 1200, 47: 1200, 63: 900, 85: 600}

# The fewest that transform exactly, in rows of whole blocks whose length suits the FFT.
LINEAR_ROWS = {21: 24, 31: 32, 42: 48, 47: 48, 63: 64, 85: 96}


def linear_grid(truncation: int) -> Grid:
    """It keeps the truncation's name, since its cells alone do not tell T42 from T47."""
    return gaussian_grid(LINEAR_ROWS[truncation], f"T{truncation}")


def truncation_of(grid: Grid) -> int:
    """That of a `linear_grid`, or else the one whose quadratic terms the grid holds unaliased."""
    for truncation in LINEAR_ROWS:
        if grid.name == f"T{truncation}" and grid.same_cells(linear_grid(truncation)):
            return truncation
    truncation = (grid.shape[-1] - 1) // 3
    if truncation in DEFAULT_TIMESTEPS and grid.is_rectilinear:
        rows, columns = grid.shape
        latitudes = np.degrees(np.arcsin(gaussian_quadrature(rows)[0]))
        expected = columns == 2 * rows == 16 * round(columns / 16)
        if expected and np.allclose(grid.lat_axis, latitudes, rtol=0, atol=1e-4):
            return truncation
    names = ", ".join(f"T{known}" for known in DEFAULT_TIMESTEPS)
    raise InputError(f"The spectral core cannot run on grid {grid.name}. Choose from {names}.")
