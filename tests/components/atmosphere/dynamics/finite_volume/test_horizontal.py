"""The cube's geometry and halos, and the scheme within one layer."""

import numpy as np
import pytest

from components.atmosphere.dynamics.finite_volume import stencils
from components.atmosphere.dynamics.finite_volume.halo import Halo
from components.atmosphere.dynamics.finite_volume.layout import Layout
from components.atmosphere.dynamics.finite_volume.metric import CENTRE, cell_areas
from components.atmosphere.dynamics.finite_volume.orography import smoothed
from coupler.constants import EARTH_RADIUS
from regrid_weights import load_grid
from tests.finite_volume_support import carried_round, cosine_bell, steady_flow_error, turning_wind


def test_the_cells_are_those_of_the_grid():
    grid, layout = load_grid("C24"), Layout(24, levels=1, bands=2)
    centres = layout.cube.position(*layout.points(CENTRE))[layout.owners()]
    assert centres.reshape(-1, 3) == pytest.approx(grid.centre_vectors(), abs=1e-13)
    areas = cell_areas(layout)[layout.owners()].ravel()
    assert areas == pytest.approx(EARTH_RADIUS**2 * grid.area, rel=1e-12)


def halo_error(cells, name):
    layout, stagger = Layout(cells, levels=18), getattr(stencils, name.upper())
    exact = turning_wind(layout, stagger.offsets, stagger.basis)
    halo, field = Halo(layout), layout.zeros(2)
    values = layout.by_place(field)
    for component, (x, y) in enumerate(stagger.offsets):
        own = layout.owners(more_columns=x == 0, more_rows=y == 0)
        values[component][own] = exact[component][own][..., None]
    halo.fill(field, getattr(halo, name))
    beyond = abs(np.array([layout.column, layout.row]) + 0.5 - cells / 2) - cells / 2
    needed = np.array([beyond.max(axis=0) < 3] * 2)
    if name == "c_grid":
        needed &= beyond < 0
    return abs(values - exact[..., None])[needed].max() / abs(exact).max()


@pytest.mark.parametrize("name", ["a_grid", "c_grid", "d_grid"])
def test_halos_continue_a_smooth_wind_past_edges_and_corners(name):
    coarse, fine = halo_error(24, name), halo_error(48, name)
    assert fine < 1e-3
    assert coarse / fine > 3


def test_steady_geostrophic_flow_over_the_corners_converges_at_near_second_order():
    coarse, fine = steady_flow_error(24), steady_flow_error(48)
    assert fine < 2.5e-4
    assert np.log2(coarse / fine) > 1.6


@pytest.mark.parametrize("steps", [288, 60], ids=["one cycle", "several cycles"])
def test_a_cosine_bell_crosses_the_corners_with_its_mass_and_no_new_extrema(steps):
    grid = load_grid("C48")
    start = cosine_bell(grid)
    for bell in carried_round(grid, start, steps):
        assert bell.min() >= 0
        assert bell.max() <= start.max()
        assert bell @ grid.area == pytest.approx(start @ grid.area, rel=1e-13)
    assert np.sqrt((bell - start) ** 2 @ grid.area / (start**2 @ grid.area)) < 0.15


def test_a_sharp_edged_tracer_keeps_within_its_range():
    grid = load_grid("C24")
    start = np.where(cosine_bell(grid) > 0, 0.75, 0.25)
    for tracer in carried_round(grid, start, 144):
        assert abs(tracer - 0.5).max() < 0.25 + 1e-7


def test_smoothing_removes_the_shortest_mountains_and_keeps_broad_ones():
    grid, layout = load_grid("C24"), Layout(24, levels=1)
    broad = 1000 * grid.centre_vectors()[:, 0].reshape(grid.shape) ** 2
    ridges = 500 * (-1) ** np.arange(24)
    change = smoothed(layout, broad, passes=2)[layout.owners()] - broad
    left = smoothed(layout, broad + ridges, passes=2)[layout.owners()] - broad
    assert abs(change).max() < 1
    assert abs(left[:, 4:-4, 4:-4]).max() < 1
