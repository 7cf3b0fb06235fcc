"""Physics on the linear grid, and the physics filter."""

import numpy as np
import pytest
from scipy.special import eval_legendre

from components.atmosphere.columns import WATER_VAPOUR
from components.atmosphere.dynamics.spectral import SpectralCore
from components.atmosphere.dynamics.spectral.dynamics import physics_filter
from components.atmosphere.dynamics.spectral.grids import (
    DEFAULT_TIMESTEPS,
    linear_grid,
    truncation_of,
)
from components.atmosphere.dynamics.spectral.harmonics import ScalarTransform
from components.atmosphere.levels import hybrid_levels
from coupler.constants import EARTH_RADIUS, EARTH_ROTATION, R_DRY_AIR
from tests.spectral_support import (
    FILTER,
    HYBRID,
    L18,
    LINEAR,
    flat,
    make_core,
    mean,
    mountains,
    run,
)


def coefficients(core, values):
    return ScalarTransform(core.truncation, core.grid.shape).analyse(
        values.reshape(core.grid.shape)
    )


@pytest.mark.parametrize("truncation", DEFAULT_TIMESTEPS)
def test_the_linear_grid_holds_every_wave_exactly_and_keeps_its_time_step(truncation):
    grid = linear_grid(truncation)
    transform = ScalarTransform(truncation, grid.shape)
    waves = np.random.default_rng(0).normal(size=transform.degree.shape) * transform.resolved
    assert transform.analyse(transform.synthesise(waves)) == pytest.approx(waves, abs=1e-11)
    assert truncation_of(grid) == truncation
    assert SpectralCore.default_timestep(grid) == DEFAULT_TIMESTEPS[truncation]


@pytest.mark.parametrize("transport", ["semi_lagrangian", "hybrid"])
def test_a_moist_wave_grows_alike_whichever_grid_the_columns_are_on(transport):
    def pressure(humidity, **options):
        core = make_core("T31", species=[WATER_VAPOUR], transport=transport, **options)
        cosine = np.cos(np.radians(core.grid.lat))[:, None, None]
        core.air.set("tracers", humidity * cosine**2 * L18.b_mid**3 + 3e-6)
        return coefficients(core, run(core, days=2).surface_pressure)

    quadratic = pressure(0.02)
    effect_of_vapour = np.linalg.norm(pressure(0.0) - quadratic)
    assert np.linalg.norm(pressure(0.02, **LINEAR) - quadratic) < 0.05 * effect_of_vapour


@pytest.mark.parametrize("truncation, transition", [(47, 38), (63, 51)])
def test_the_filter_has_the_papers_transition_wavenumbers(truncation, transition):
    shares = physics_filter(np.arange(truncation + 1), truncation)
    assert abs(shares - np.exp(-1)).argmin() == transition
    assert shares[[0, -1]] == pytest.approx([1, 0.1])


@pytest.mark.parametrize("options", [{}, LINEAR], ids=["quadratic", "linear"])
@pytest.mark.parametrize("n", [4, 17, 21])
def test_an_increment_is_filtered_on_its_way_in_and_again_on_its_way_back(n, options):
    core = make_core(
        species=[WATER_VAPOUR], orography=flat, del4_diffusion=0, transport="spectral",
        **FILTER, **options,
    )  # fmt: skip
    air, wave = core.air, eval_legendre(n, np.sin(np.radians(core.grid.lat)))
    air.temperature, air.eastward_wind, air.tracers = 270.0, 0.0, 1e-6
    core.begin()
    air.set("tracers", 1e-6 * (1 + 0.5 * wave)[:, None, None])
    air.set(
        "eastward_wind", 1e-2 * np.gradient(wave.reshape(core.grid.shape), axis=0).reshape(-1, 1)
    )
    added = air.get("eastward_wind")[:, 9]
    core.step()
    twice = 0.01 ** ((n * (n + 1) / (21 * 22)) ** 2)
    kept = mean(core, air.get("eastward_wind")[:, 9] * added) / mean(core, added**2)
    assert kept == pytest.approx(twice, abs=0.05)
    for _ in range(3):  # applied once, to both time levels
        assert abs(air.get("tracers")[:, 0, 9] * 1e6 - 1 - 0.5 * twice * wave).max() < 1e-3
        core.step()


def test_filtered_columns_stand_on_filtered_mountains_and_stay_at_rest():
    core = make_core(orography=mountains, **FILTER)
    air = core.air
    air.temperature, air.eastward_wind = 270.0, 0.0
    air.surface_pressure = balanced = 1e5 * np.exp(-air.surface_geopotential / (R_DRY_AIR * 270))
    run(core, days=0.25)
    assert (
        air.surface_geopotential.max()
        < 0.9 * make_core(orography=mountains).air.surface_geopotential.max()
    )
    assert abs(air.surface_pressure - balanced).max() < 50


def test_t47_with_its_top_at_one_hectopascal_carries_a_polar_night_jet():
    levels = hybrid_levels(31)
    core = make_core("T47", levels, [WATER_VAPOUR], orography=flat, **LINEAR, **HYBRID)
    air, latitude = core.air, np.radians(core.grid.lat_axis)[:, None]
    height = -np.log(levels.a_mid + levels.b_mid)  # in scale heights
    jet = 160 * np.exp(-(((latitude - 1) / 0.25) ** 2)) * (height / height[0]) ** 2
    pull = (2 * EARTH_ROTATION * EARTH_RADIUS * np.sin(latitude) + jet * np.tan(latitude)) * jet
    geopotential = -np.cumsum(pull * np.gradient(latitude, axis=0), axis=0)
    temperature = 260 + np.gradient(geopotential, height, axis=1) / R_DRY_AIR
    noise = np.random.default_rng(0).normal(0, 0.1, (core.grid.size, levels.count))
    air.set("temperature", np.repeat(temperature, 96, axis=0) + noise)
    air.set("eastward_wind", np.repeat(jet, 96, axis=0))
    air.tracers = 3e-6
    run(core, days=2)
    assert core.timestep == 1200
    assert 130 < air.eastward_wind.max() < 170
    assert abs(air.tracers / 3e-6 - 1).max() < 0.01
