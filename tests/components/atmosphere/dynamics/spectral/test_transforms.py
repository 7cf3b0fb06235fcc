"""The float32 transforms against scipy's spherical harmonics."""

import numpy as np
import pytest
from scipy.special import sph_harm_y

from components.atmosphere.dynamics.spectral import transforms
from components.atmosphere.dynamics.spectral.grids import DEFAULT_TIMESTEPS
from components.atmosphere.dynamics.spectral.harmonics import (
    ScalarTransform,
    build_harmonics,
    total_wavenumbers,
)
from coupler.constants import EARTH_RADIUS
from coupler.kernels import LANES, as_lanes, from_blocks, kernel, scratch, to_blocks
from regrid_weights import load_grid

EAST, NORTH, SCALAR, CHANNELS = 0, LANES, 2 * LANES, 3 * LANES


@kernel
def analyse(task, grid, harmonics, fourier, spectrum):
    rows = scratch(transforms.blocks_per_pair(harmonics), CHANNELS)
    for pair in range(len(harmonics.weights)):
        for i in range(len(rows)):
            for c in range(CHANNELS):
                rows[i, c] = as_lanes(grid)[transforms.grid_block(harmonics, pair, i), c]
        transforms.fourier_analysis(rows, pair, harmonics, as_lanes(fourier))
    for m in range(len(fourier)):
        blocks = spectrum[harmonics.first_block[m] : harmonics.first_block[m + 1]]
        transforms.legendre_analysis(as_lanes(fourier), m, harmonics, NORTH, as_lanes(blocks))


@kernel
def synthesise(task, spectrum, harmonics, fourier, grid):
    rows = scratch(transforms.blocks_per_pair(harmonics), CHANNELS)
    for m in range(len(fourier)):
        blocks = spectrum[harmonics.first_block[m] : harmonics.first_block[m + 1]]
        transforms.legendre_synthesis(as_lanes(blocks), m, harmonics, NORTH, as_lanes(fourier))
    for pair in range(len(harmonics.weights)):
        transforms.fourier_synthesis(as_lanes(fourier), pair, harmonics, rows)
        for i in range(len(rows)):
            for c in range(CHANNELS):
                as_lanes(grid)[transforms.grid_block(harmonics, pair, i), c] = rows[i, c]


def harmonic(grid, m, n, coefficient):
    """One real harmonic from scipy, and the eastward and northward parts of its gradient."""
    colatitude, longitude = np.radians(90 - grid.lat_axis)[:, None], np.radians(grid.lon_axis)
    value, slopes = sph_harm_y(n, m, colatitude, 0.0, diff_n=1)
    scale = (
        coefficient * (-1) ** m * np.sqrt(4 * np.pi) * (2 if m else 1) * np.exp(1j * m * longitude)
    )
    east, north = slopes[..., 1] / np.sin(colatitude), -slopes[..., 0]
    return [(scale * f).real.ravel() for f in (value, east / EARTH_RADIUS, north / EARTH_RADIUS)]


@pytest.mark.parametrize("truncation", DEFAULT_TIMESTEPS)
def test_scalars_and_winds_match_scipy_in_both_directions(truncation):
    grid, random = load_grid(f"T{truncation}"), np.random.default_rng(truncation)
    harmonics = build_harmonics(truncation, *grid.shape)
    spectrum = np.zeros((len(total_wavenumbers(harmonics)), CHANNELS))
    fields = np.zeros((grid.size, CHANNELS))
    corners = [(0, 1), (1, 1), (0, truncation), (1, truncation), (truncation, truncation)]
    others = np.sort(random.integers(1, truncation + 1, (LANES - len(corners), 2)))
    for lane, (m, n) in enumerate([*corners, *others]):
        potential, stream, scalar = np.exp(2j * np.pi * random.random(3)) if m else (1, -0.5, 1)
        _, potential_x, potential_y = harmonic(grid, m, n, potential)
        _, stream_x, stream_y = harmonic(grid, m, n, stream)
        inverse_laplacian = -(EARTH_RADIUS**2) / (n * (n + 1))
        fields[:, EAST + lane] = inverse_laplacian * (potential_x - stream_y)
        fields[:, NORTH + lane] = inverse_laplacian * (potential_y + stream_x)
        fields[:, SCALAR + lane] = harmonic(grid, m, n, scalar)[0]
        slot = harmonics.first_block[m] * LANES + 2 * (n - m)
        values = np.array([potential, stream, scalar])
        spectrum[slot : slot + 2, lane::LANES] = values.real, values.imag

    fourier = transforms.fourier_buffer(harmonics, CHANNELS)
    found_fields, found_spectrum = (to_blocks(0 * x, np.float32) for x in (fields, spectrum))
    synthesise(1, to_blocks(spectrum, np.float32), harmonics, fourier, found_fields)
    analyse(1, to_blocks(fields, np.float32), harmonics, fourier, found_spectrum)

    assert (abs(from_blocks(found_fields, grid.size) - fields) / abs(fields).max(0)).max() < 5e-6
    error = abs(from_blocks(found_spectrum, len(spectrum)) - spectrum)
    assert error[:, SCALAR:].max() < 5e-7
    assert error[:, :SCALAR].max() < 1e-5  # a derivative magnifies round-off by n


def test_the_fit_keeps_resolved_waves_and_removes_the_rest():
    grid = load_grid("T21")
    resolved = harmonic(grid, 5, 21, 1 + 2j)[0] + 3.0
    field = resolved + harmonic(grid, 5, 22, 1j)[0] + harmonic(grid, 25, 25, 1)[0]
    transform = ScalarTransform(21, grid.shape)
    fitted = transform.synthesise(transform.analyse(field.reshape(grid.shape)))
    assert fitted.ravel() == pytest.approx(resolved, abs=1e-11)
