"""Each land model on the Earth: budgets, restarts, threads, settings and first states."""

import numpy as np
import pytest
import xarray as xr

from coupler.errors import InputError
from coupler.fields import FIELDS
from coupler.kernels import set_threads, thread_count
from tests.land_support import at, each_land, earth, site, stormy, weather, wild_weather

STORES = {"water", "reserve", "snow", "canopy_water", "canopy_snow", "ponded", "pond", "soaked"}
pytestmark = each_land


def same_bits(first, second):
    return first.keys() == second.keys() and all(np.array_equal(first[n], second[n]) for n in first)


@pytest.mark.parametrize(("fast", "slow"), [(600, 600), (1200, 1200), (1800, 10800), (3600, 86400)])
def test_budgets_close_and_no_store_is_overdrawn_on_any_clock(land, fast, slow):
    bench = earth(land=land, fast=fast, slow=slow)
    model, ashore = bench.model, bench.model.context.fraction > 0
    for step in range(100):  # which ends between two steps of the slower interiors
        stormy(bench, [step])
        for name in STORES & model.tiles.variables.keys():
            assert getattr(model.tiles, name).min() >= 0, name
        for name in model.exports.variables:
            values = model.exports.get(name)[ashore]
            assert FIELDS[name].low <= values.min() <= values.max() <= FIELDS[name].high, name
    energy, water = bench.residuals()
    assert abs(energy) < 1e-9
    assert abs(water) < 1e-10
    assert model.exports.runoff.max() > 0
    assert model.exports.frozen_runoff.max() > 0


def test_budgets_close_on_a_grid_that_is_not_rectilinear(land):
    energy, water = stormy(earth("C24", land=land), range(4)).residuals()
    assert abs(energy) < 1e-8
    assert abs(water) < 1e-9


def test_the_budget_sees_heat_that_is_lost(land):
    bench = stormy(earth(land=land), range(3))
    bench.model.tiles.heat[:, 2] -= 0.01 * bench.elapsed
    area = bench.model.global_mean(bench.model.context.fraction)
    assert bench.residuals()[0] == pytest.approx(-0.01 * area, rel=1e-4)


def test_a_restart_between_two_slow_steps_changes_no_bit(land):
    unbroken, resumed = stormy(earth(land=land, slow=3600), range(7)), earth(land=land, slow=3600)
    resumed.model.restore(unbroken.model.restart_state())
    resumed.date, resumed.elapsed = unbroken.date, unbroken.elapsed
    first, second = (stormy(bench, range(7, 12)).model for bench in (unbroken, resumed))
    assert same_bits(first.restart_state(), second.restart_state())
    assert same_bits(first.sample(resumed.date), second.sample(resumed.date))


def test_threads_change_no_bit(land):
    usual, states = thread_count(), []
    try:
        for threads in (1, 2):
            set_threads(threads)
            states.append(stormy(earth(land=land), range(6)).model.restart_state())
    finally:
        set_threads(usual)
    assert same_bits(*states)


def test_a_cell_does_not_feel_its_neighbours_in_a_block(land):
    plain, disturbed = earth(land=land), earth(land=land)
    chosen = np.arange(plain.model.context.grid.size) % 3 == 0
    dark = weather(sun=0.0, snow=1e-3)
    for step in range(6):
        fields = wild_weather(plain, step)
        plain.step(fields)
        disturbed.step({name: np.where(chosen, fields[name], dark[name]) for name in fields})
    kept = chosen[plain.model.tiling.cell]
    states = (bench.model.tiles.restart_state() for bench in (plain, disturbed))
    assert same_bits(*({name: values[kept] for name, values in state.items()} for state in states))


def test_history_gives_every_output_and_its_parts_add_up(land):
    bench = earth(land=land)
    model, ashore, vapour = bench.model, bench.model.context.fraction > 0, 0
    for step in range(3):
        vapour += stormy(bench, [step]).model.exports.get("vapour_flux") / 3
    sample = model.sample(bench.date)
    assert sample.keys() == {output.name for output in model.outputs()}
    parts = sample["tran"] + sample["evspsblveg"] + sample["evspsblsoi"]
    np.testing.assert_allclose(parts, -vapour, atol=1e-9)
    kinds = ("vegFrac", "baresoilFrac", "wetlandFrac", "lakeFrac", "sftgif")
    np.testing.assert_allclose(sum(sample.get(name, 0) for name in kinds)[ashore], 100)


def test_january_looks_like_the_earth(land):
    bench = earth(land=land)
    bench.step(weather(270.0, sun=0.6))
    sample = bench.model.sample(bench.date)
    albedo = bench.model.exports.get("albedo_visible_diffuse")
    amazon, sahara, siberia, antarctica = (-3, -65), (24, 10), (60, 100), (-80, 90)
    assert at(bench, sample["lai"], *amazon) > 4
    assert at(bench, sample["baresoilFrac"], *sahara) > 95
    assert at(bench, sample["snw"], *sahara) == 0
    assert 40 < at(bench, sample["snw"], *siberia) < 200
    assert at(bench, albedo, *antarctica) > 0.85
    assert at(bench, albedo, *amazon) < 0.06


def test_maps_of_texture_and_leaf_area_are_used(land, tmp_path):
    lat = xr.DataArray(np.arange(-85.0, 90, 10), dims="lat", attrs={"units": "degrees_north"})
    lon = xr.DataArray(np.arange(5.0, 360, 10), dims="lon", attrs={"units": "degrees_east"})
    maps = {"sand": (80.0, "%"), "clay": (5.0, "%"), "lai": (1.5, "1")}
    variables = {
        n: (("lat", "lon"), np.full((18, 36), v), {"units": u}) for n, (v, u) in maps.items()
    }
    xr.Dataset(variables, {"lat": lat, "lon": lon}).to_netcdf(path := tmp_path / "maps.nc")
    mapped = site(land=land, cover="grassland", sand=path, clay=path, leaf_area=path)
    typed = site(land=land, cover="grassland", sand=80, clay=5, leaf_area=1.5)
    assert mapped.sample()["lai"] == pytest.approx(1.5)
    assert mapped.sample()["mrso"] == pytest.approx(typed.sample()["mrso"])
    assert mapped.sample()["mrso"] < site(land=land, cover="grassland").sample()["mrso"]


def test_a_cell_with_no_cover_takes_that_of_the_nearest_land(land):
    assert site(land=land, lat=-62.0, lon=90.0).sample()["sftgif"] > 50


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cover": "grasland"}, "grassland"),
        ({"sand": 90}, "add up to 108"),
        ({"initial_file": "absent.nc"}, "not a land state"),
        ({"slow": 2 * 86400}, "a day at most"),
    ],
)
def test_bad_settings_are_refused_by_name(land, settings, message):
    with pytest.raises(InputError, match=message):
        site(land=land, **settings)
