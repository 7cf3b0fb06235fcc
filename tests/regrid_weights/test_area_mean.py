import numpy as np
import pytest

from regrid_weights import GridError, load_grid, point_grid, rectilinear_grid, remap
from regrid_weights.area_mean import shared_areas
from tests.regrid_weights.support import smooth


@pytest.mark.parametrize(("name", "tolerance"), [("T42", 1e-13), ("C24", 1e-4)])
def test_the_global_mean_is_kept(name, tolerance):
    source, target = load_grid("3deg"), load_grid(name)
    fields = np.random.default_rng(3).random((2, 3, source.size))
    means = remap(fields, source, target)
    np.testing.assert_allclose(means @ target.area, fields @ source.area, rtol=tolerance)


def test_shared_areas_add_up_to_the_cells_of_the_cube_and_to_true_latitude_bands():
    cube, regular = load_grid("C24"), load_grid("2deg")
    shared = shared_areas(cube, regular)
    np.testing.assert_allclose(shared.sum(axis=0), cube.area, rtol=1e-8)
    np.testing.assert_allclose(shared.sum(axis=1), regular.area, rtol=1e-8)
    assert shared.min() >= 0


def test_missing_and_masked_cells_are_left_out_and_do_not_leak_over_an_edge():
    source, target = load_grid("1deg"), load_grid("10deg")
    means = remap(np.where(source.lon < 95, 7.0, np.nan), source.with_mask(source.lat > 30), target)
    reached = (target.lon < 100) & (target.lat > 30)
    np.testing.assert_allclose(means[reached], 7)
    assert np.isnan(means[~reached]).all()


def test_the_origin_of_longitude_does_not_matter():
    usual, target = load_grid("5deg"), load_grid("T21")
    shifted = rectilinear_grid(usual.lat_axis, usual.lon_axis - 180)
    expected = remap(smooth(usual), usual, target)
    np.testing.assert_allclose(remap(smooth(shifted), shifted, target), expected)


def test_a_zonal_mean_fills_its_latitude_band():
    target = load_grid("10deg")
    means = remap([1.0, 2.0], rectilinear_grid([-45, 45], [0]), target)
    np.testing.assert_allclose(means, np.where(target.lat > 0, 2, 1))


@pytest.mark.parametrize("name", ["T21", "C24"])
def test_a_point_takes_the_cell_that_contains_it(name):
    grid = load_grid(name)
    for cell in (0, 777, grid.size - 1):
        point = point_grid(grid.lat[cell] + 0.5, grid.lon[cell] - 0.5)
        assert remap(np.arange(grid.size), grid, point) == [cell]


def test_a_point_outside_a_region_gets_nothing():
    region = rectilinear_grid([0, 10], [0, 10])
    assert np.isnan(remap(np.ones(4), region, point_grid(5, 50))).all()


def test_values_of_another_grid_are_refused():
    with pytest.raises(GridError, match="2048 cells"):
        remap(np.ones(10), load_grid("T21"), load_grid("T42"))
