"""Orography with small ripples over the sea."""

import numpy as np
import pytest

from components.atmosphere.dynamics.spectral.harmonics import ScalarTransform
from components.atmosphere.dynamics.spectral.orography import optimal_orography
from coupler.constants import GRAVITY
from regrid_weights import load_grid
from tests.spectral_support import make_core, mountains


@pytest.mark.parametrize("name, physics_grid", [("T42", "quadratic"), ("T47", "linear")])
def test_the_sea_is_far_flatter_and_the_mountains_still_stand(name, physics_grid):
    plain, optimal = (
        make_core(name, orography=mountains, physics_grid=physics_grid, orography_fit=choice)
        for choice in ("truncated", "optimal")
    )
    true = mountains(plain.grid)
    before, after = (core.air.surface_geopotential / GRAVITY for core in (plain, optimal))
    sea = true == 0
    assert after[sea].std() < 0.35 * before[sea].std()
    assert after[sea].min() > 0.35 * before[sea].min()
    assert after.max() == pytest.approx(before.max(), rel=0.03)
    assert (after - true)[~sea].std() < 1.5 * (before - true)[~sea].std()


def test_a_resolved_orography_is_left_as_it_is():
    grid = load_grid("T21")
    height = (3000 * np.sin(np.radians(grid.lat)) ** 10).reshape(grid.shape)
    transform = ScalarTransform(21, grid.shape)
    fitted = transform.synthesise(optimal_orography(height, grid, transform))
    assert fitted == pytest.approx(height, abs=0.1)
