"""Subgrid ridges from made-up reliefs whose slopes are known, and from Earth's."""

import numpy as np
import pytest
import xarray as xr

from cases.inputdata import DIRECTORY
from components.common.inputs import subgrid_ridges
from coupler.constants import EARTH_RADIUS
from coupler.errors import InputError
from regrid_weights import load_grid, point_grid
from tests.input_support import save

GRID = load_grid("12deg")
TROPICAL = abs(GRID.lat) < 1
LAT, LON = np.arange(-89.5, 90), np.arange(0.5, 360)
X, Y = np.meshgrid(np.radians(LON), np.radians(LAT))
WAVES = 30  # round the equator: one to a cell
SLOPE = 500 / np.sqrt(2) * np.sin(np.radians(WAVES)) / np.radians(1) / EARTH_RADIUS


def relief(height, **others):
    maps = {name: (("lat", "lon"), value + 0 * X, {"units": "1"}) for name, value in others.items()}
    maps["orog"] = (("lat", "lon"), 2000 + height, {"units": "m"})
    return xr.Dataset(maps, {"lat": LAT, "lon": LON})


@pytest.mark.parametrize(("east", "north"), [(1, 0), (0, 1), (1, 1), (1, -1)])
def test_corrugations_are_ridges_across_their_wave_vector(tmp_path, east, north):
    path = save(relief(500 * np.sin(WAVES * (east * X + north * Y))), tmp_path / "a.nc")
    slope, anisotropy, orientation = (each[TROPICAL] for each in subgrid_ridges(path, GRID))
    np.testing.assert_allclose(slope, SLOPE * np.hypot(east, north), rtol=0.01)
    assert anisotropy.max() < 0.01
    np.testing.assert_allclose(np.sin(orientation - np.arctan2(north, east)), 0, atol=0.01)


def test_the_anisotropy_is_the_ratio_of_the_two_slopes(tmp_path):
    path = save(relief(500 * np.sin(WAVES * X) + 200 * np.sin(WAVES * Y)), tmp_path / "a.nc")
    np.testing.assert_allclose(subgrid_ridges(path, GRID).anisotropy[TROPICAL], 0.4, rtol=0.01)


def test_a_slope_that_the_model_resolves_is_left_out_even_at_the_poles(tmp_path):
    path = save(relief(2000 * np.cos(Y) * np.cos(X)), tmp_path / "a.nc")
    assert subgrid_ridges(path, load_grid("C24")).slope.max() < 0.05 * 2000 / EARTH_RADIUS


def test_a_files_own_products_are_used_less_its_resolved_slope(tmp_path):
    tilt = 1000 / EARTH_RADIUS
    products = {"orog_slope_xx": 4 * tilt**2, "orog_slope_xy": 0.0, "orog_slope_yy": 2 * tilt**2}
    path = save(relief(1000 * Y, **products), tmp_path / "a.nc")
    np.testing.assert_allclose(subgrid_ridges(path, GRID).anisotropy[TROPICAL], 0.5, rtol=0.01)
    assert subgrid_ridges(path, point_grid(20, 40)).slope == pytest.approx(2 * tilt, rel=0.01)


def test_round_hills_stay_round_where_the_meridians_converge(tmp_path):
    hills = np.sin(70 * (Y - np.radians(48))) + np.sin(47 * X)  # 47 / cos(48 degrees) = 70
    ridges = subgrid_ridges(save(relief(300 * hills), tmp_path / "a.nc"), GRID)
    assert ridges.anisotropy[GRID.lat == 48].mean() > 0.93


def test_an_incomplete_set_of_products_is_refused(tmp_path):
    path = save(relief(0 * X, orog_slope_xx=1e-4), tmp_path / "a.nc")
    with pytest.raises(InputError, match="has orog_slope_xx but no orog_slope_xy"):
        subgrid_ridges(path, GRID)


def test_a_regional_file_does_not_wrap_round(tmp_path):
    data = relief(3000 * X.clip(0, 1)).sel(lat=slice(-18, 18), lon=slice(0, 36))
    assert subgrid_ridges(save(data, tmp_path / "a.nc"), GRID).slope.max() < 3e-4 * 0.2


def test_a_curvilinear_file_gives_the_same_ridges(tmp_path):
    lat, lon = (np.degrees(each[60:120:2, :60:2]) for each in (Y, X + 0.1 * Y + 0.1))
    data = xr.Dataset(
        {"orog": (("j", "i"), 2000 + 500 * np.sin(np.radians(WAVES * lat)), {"units": "m"})},
        {"lat": (("j", "i"), lat), "lon": (("j", "i"), lon)},
    )
    ridges = subgrid_ridges(save(data, tmp_path / "a.nc"), GRID)
    inside = TROPICAL & (abs(GRID.lon - 36) < 13)
    np.testing.assert_allclose(ridges.slope[inside], SLOPE, rtol=0.25)
    np.testing.assert_allclose(abs(ridges.orientation[inside]), np.pi / 2, atol=0.02)


def test_the_andes_run_north_south_and_the_himalaya_east_west():
    grid = load_grid("T42")
    ridges = subgrid_ridges(DIRECTORY / "topography.nc", grid)
    andes, himalaya, pacific = (
        np.hypot(grid.lat - lat, grid.lon - lon).argmin()
        for lat, lon in ((-30, 290), (28, 87), (0, 220))
    )
    assert abs(np.degrees(ridges.orientation[andes])) < 20
    assert abs(np.degrees(ridges.orientation[himalaya])) > 65
    assert ridges.slope[[andes, himalaya]].min() > 0.015
    assert ridges.slope[pacific] == 0
