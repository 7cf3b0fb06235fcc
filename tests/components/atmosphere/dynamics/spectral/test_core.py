"""The spectral core: balance, conservation, the seam with physics, and reproducibility."""

from importlib.resources import files

import numpy as np
import pytest
import xarray as xr

from components.atmosphere.columns import (
    CLOUD_ICE,
    CLOUD_LIQUID,
    WATER_VAPOUR,
    Air,
    Tracer,
    column_energy,
    diagnose_geometry,
)
from components.atmosphere.dynamics import baroclinic_wave
from components.atmosphere.dynamics.spectral import SpectralCore
from components.atmosphere.dynamics.spectral.options import DEFAULT_TIMESTEPS
from components.atmosphere.levels import HybridLevels, hybrid_levels
from coupler.constants import EARTH_RADIUS, EARTH_ROTATION, GRAVITY, R_DRY_AIR, SECONDS_PER_DAY
from coupler.errors import InputError
from coupler.kernels import set_threads, thread_count
from regrid_weights import load_grid, remap
from tests.kernel_support import scale_in_kernel

L18 = hybrid_levels(18)
SPECIES = WATER_VAPOUR, Tracer("smoke"), Tracer("absent")


def make_core(name="T21", levels=L18, species=(), orography=None, perturbed=True, **options):
    """A core with the baroclinic wave's state in its columns, not yet begun."""
    grid = load_grid(name)
    air = Air(grid.size, species, level=levels.count)
    height = (orography or baroclinic_wave.orography)(grid)
    timestep = SpectralCore.default_timestep(grid)
    core = SpectralCore(SpectralCore.Options(**options), grid, levels, timestep, air, height)
    baroclinic_wave.set_initial_state(air, grid, levels, perturbed)
    return core


def run(core, days):
    core.begin()
    for _ in range(round(days * SECONDS_PER_DAY / core.timestep)):
        core.step()
    return core.air


def mean(core, values):
    return np.average(values, axis=0, weights=core.grid.area)


def mountains(grid):
    with xr.open_dataset(files("cases.inputdata") / "topography.nc") as data:
        return remap(data.orog.values.ravel(), load_grid("0.5deg"), grid).ravel()


def sigma_levels(count):
    return HybridLevels(np.zeros(count + 1), np.linspace(0, 1, count + 1))


def flat(grid):
    return np.zeros(grid.size)


def stormy_core(species=SPECIES, **options):
    """Jets thrown at the mountains, with smooth vapour, a sharp cloud and an absent tracer."""
    core = make_core(species=species, orography=mountains, **options)
    air, grid = core.air, core.grid
    air.set("surface_pressure", 1e5 * np.exp(-air.surface_geopotential / (R_DRY_AIR * 280)))
    vapour = 0.02 * np.cos(np.radians(grid.lat))[:, None] ** 2 * L18.b_mid**3
    cloud = 1e-4 * ((abs(grid.lat - 40) < 15) & (grid.lon < 90))[:, None] * (L18.b_mid > 0.3)
    air.set("tracers", np.stack([vapour, cloud, 0 * cloud], axis=1))
    return core


def noisy_physics(air, seed):
    random = np.random.default_rng(seed)
    air.temperature += random.normal(0, 0.1, air.temperature.shape)
    air.eastward_wind *= 0.999
    air.tracers *= random.uniform(0.99, 1.01, air.tracers.shape)
    air.surface_pressure += random.normal(0, 1, air.surface_pressure.shape)


def totals(core):
    diagnose_geometry(core.air, core.levels)
    mass = core.air.get("mass")
    tracers = (core.air.get("tracers") * mass[:, None]).sum(axis=2)
    return mean(core, np.column_stack([mass.sum(axis=1), column_energy(core.air), tracers]))


def test_the_baroclinic_wave_deepens_as_in_another_spectral_model():
    # That model, dinosaur, reaches 947.5 hPa. Its filter is weaker than CCM3's diffusion.
    air = run(make_core("T42", del4_diffusion=5e15, low_time_filter=0.06), days=9)
    assert air.surface_pressure.min() == pytest.approx(947.5e2, abs=3e2)


def test_the_baroclinic_wave_has_the_reference_pattern(reference):
    with xr.open_dataset(reference / "dynamics" / "jw06_ps_dinosaur_T42L24.nc") as data:
        expected = data.ps.sel(day=6).values.ravel()
    air = run(make_core("T42"), days=6)
    assert np.corrcoef(air.surface_pressure, expected)[0, 1] > 0.9


def test_the_unperturbed_jets_stay_steady_and_zonal():
    core = make_core("T42", perturbed=False)
    initial = core.air.get("eastward_wind")
    wind = run(core, days=5).get("eastward_wind")
    below_sponge = (wind - initial)[:, 3:]
    assert np.sqrt(mean(core, below_sponge**2)).max() < 0.1
    assert np.ptp(wind.reshape(*core.grid.shape, -1), axis=1).max() < 1e-3
    assert abs(core.air.surface_pressure - 1e5).max() < 30


def resting_core(levels, lapse, **options):
    """Air at rest over real mountains, with a tropopause at 216.65 K."""
    core = make_core("T42", levels, orography=mountains, **options)
    air, exponent = core.air, R_DRY_AIR * lapse / GRAVITY
    ground = 1 - lapse * air.surface_geopotential / GRAVITY / 288
    air.set("surface_pressure", 1e5 * ground ** (1 / exponent))
    diagnose_geometry(air, levels)
    air.temperature = np.maximum(288 * (air.pressure.astype(float) / 1e5) ** exponent, 216.65)
    air.eastward_wind = 0
    return core


def spurious_wind(levels, lapse, days=1):
    """The worst level's rms wind, and the largest, that the pressure-gradient error raises."""
    core = resting_core(levels, lapse)
    air = run(core, days)
    speed = np.hypot(air.get("eastward_wind"), air.get("northward_wind"))
    return np.sqrt(mean(core, speed**2)).max(), speed.max()


def test_isothermal_air_on_sigma_levels_rests_over_real_mountains():
    assert spurious_wind(sigma_levels(18), lapse=1e-9)[1] < 0.01


def test_a_standard_atmosphere_over_real_mountains_stays_quiet():
    rms, largest = spurious_wind(L18, lapse=0.0065)
    assert rms < 1
    assert largest < 6


def test_the_pressure_gradient_error_of_hybrid_levels_is_second_order():
    def halved(interfaces):
        return np.interp(np.arange(37) / 2, np.arange(19), interfaces)

    l36 = HybridLevels(halved(L18.a_interface), halved(L18.b_interface))
    coarse, fine = (spurious_wind(levels, lapse=1e-9, days=1 / 72)[0] for levels in (L18, l36))
    assert coarse / fine == pytest.approx(4, rel=0.25)


def test_diffusion_carries_little_heat_up_mountainsides():
    diffused, free = (
        run(resting_core(L18, 0.0065, del4_diffusion=k), days=1 / 72).get("temperature")
        for k in (1e16, 0.0)
    )
    change = (diffused - free).std(axis=0)
    # The lowest level has a neighbour on one side only, and so gets half of the correction.
    assert change[10:-2].max() < 0.2 * change[-1]


def test_a_step_keeps_mass_tracers_and_energy_and_reports_its_fixes():
    core = stormy_core()
    core.begin()
    for step in range(12):
        noisy_physics(core.air, step)
        before = totals(core)
        core.step()
        assert totals(core) == pytest.approx(before, rel=1e-13)
        assert core.air.tracers.min() >= 0
    sources = core.sources()
    assert sources["water fixer"].water != 0 != sources["energy fixer"].energy
    assert np.sum(list(sources.values()), axis=0) == pytest.approx([0, 0], abs=1e-9)


def test_a_tracer_that_is_not_advected_keeps_its_place_and_its_mass():
    core = stormy_core((WATER_VAPOUR, Tracer("cloud", 0.0, advected=False), CLOUD_ICE))
    core.air.tracers[:, 2] = core.air.tracers[:, 1]
    core.begin()
    before, initial = totals(core), core.air.get("tracers")[:, 1]
    for _ in range(12):
        core.step()
    _, still, moved = core.air.get("tracers").swapaxes(0, 1)
    assert totals(core) == pytest.approx(before, rel=1e-13)
    assert still == pytest.approx(initial, rel=0.01)
    assert moved[initial == 0].max() > 0.5 * initial.max()
    assert moved[moved != 0].min() > np.finfo(np.float32).tiny


@pytest.mark.parametrize(
    "species, waters", [(SPECIES, 1), ((WATER_VAPOUR, CLOUD_LIQUID, CLOUD_ICE), 3)]
)
def test_the_fixers_report_a_leak_in_transport(monkeypatch, species, waters):
    tight, leaky = stormy_core(species), stormy_core(species)
    advect = leaky._transport.advect

    def lose_one_percent(u, v, eta_dot, tracers):
        advect(u, v, eta_dot, tracers)
        scale_in_kernel(tracers, 0.99)

    monkeypatch.setattr(leaky._transport, "advect", lose_one_percent)
    for core in (tight, leaky):
        core.begin()
        water = totals(core)[2 : 2 + waters].sum()
        core.step()
    extra = leaky.sources()["water fixer"].water - tight.sources()["water fixer"].water
    assert extra == pytest.approx(0.01 * water, rel=2e-3)


def test_a_uniform_tracer_stays_uniform():
    core = stormy_core()
    core.air.tracers[:, 2] = 3e-4
    assert run(core, days=0.25).tracers[:, 2] == pytest.approx(3e-4, rel=1e-6)


def test_frictional_heating_leaves_the_energy_fixer_little_to_do():
    core = make_core(del4_diffusion=1e18)

    def kinetic_energy():
        wind_squared = core.air.get("eastward_wind") ** 2 + core.air.get("northward_wind") ** 2
        return mean(core, (0.5 * wind_squared * core.air.get("mass")).sum(axis=1))

    run(core, days=0)
    diagnose_geometry(core.air, L18)
    before = kinetic_energy()
    run(core, days=2)
    lost = before - kinetic_energy()
    assert lost > 0.1 * before
    assert abs(core.sources()["energy fixer"].energy) < 0.05 * lost


def test_an_increment_is_applied_once_and_starts_no_oscillation():
    core = make_core(orography=flat)
    core.air.temperature, core.air.eastward_wind = 270.0, 0.0
    air = run(core, days=0.1)
    # Opposite signs and equal mass, so that no fixer could make up for a missed increment.
    diagnose_geometry(air, L18)
    warming = np.zeros(18)
    warming[[8, 10]] = 1.0, -air.mass[0, 8, 0] / air.mass[0, 10, 0]
    air.temperature += warming[:, None]
    for _ in range(4):
        core.step()
        assert abs(air.get("temperature") - 270 - warming).max() < 1e-3


def test_wind_and_pressure_increments_are_applied_once():
    core = make_core(orography=flat)
    core.air.temperature, core.air.eastward_wind = 270.0, 0.0
    air = run(core, days=0.1)
    cosine = np.cos(np.radians(core.grid.lat))
    air.set("eastward_wind", 0.1 * cosine[:, None])
    air.surface_pressure += 50.0
    for _ in range(3):
        core.step()
        momentum = mean(core, air.get("eastward_wind").mean(axis=1) * cosine)
        assert momentum == pytest.approx(0.1 * 2 / 3, rel=0.1)
        assert abs(core.dry_mass_fixed()) < 0.01 * 50 / GRAVITY


def test_omega_has_no_global_mean_on_pressure_levels():
    core = stormy_core()
    omega = run(core, days=0.25).get("omega")[:, L18.b_mid == 0]
    assert (abs(mean(core, omega)) < 1e-5 * mean(core, abs(omega))).all()


def test_omega_is_the_pressure_change_that_continuity_gives():
    core = make_core(orography=flat, perturbed=False)
    latitude = np.radians(core.grid.lat)[:, None]
    core.air.set("northward_wind", np.cos(latitude))
    core.begin()
    divergence = -2 * np.sin(latitude) / EARTH_RADIUS
    depth = 1e5 * (L18.a_mid + L18.b_mid - L18.a_interface[0])
    assert core.air.get("omega") == pytest.approx(-divergence * depth, abs=1e-5)


@pytest.mark.parametrize("limit, survives", [(4e4, True), (0.0, False)])
def test_the_courant_limiter_carries_a_wind_too_fast_for_the_step(limit, survives):
    core = make_core("T31", courant_limit_pressure=limit, del2_diffusion=2.5e4)
    cosine = np.cos(np.radians(core.grid.lat))[:, None]
    core.air.set(
        "eastward_wind", core.air.get("eastward_wind") + 170 * cosine * (np.arange(18) < 1)
    )
    with np.errstate(all="ignore"):
        assert np.isfinite(run(core, days=3).temperature).all() == survives


def same_bits(one, other):
    states = [core.restart_state() | core.air.restart_state("air_") for core in (one, other)]
    return all(np.array_equal(states[0][name], states[1][name]) for name in states[0])


def steps(core, numbers):
    for step in numbers:
        noisy_physics(core.air, step)
        core.step()


@pytest.mark.parametrize("stop", [0, 3])
def test_a_restart_on_other_threads_gives_the_same_bits(stop):
    unbroken, restarted = stormy_core(), stormy_core()
    unbroken.begin()
    steps(unbroken, range(stop))
    restarted.air.restore(unbroken.air.restart_state())
    restarted.restore(unbroken.restart_state())
    steps(unbroken, range(stop, 6))
    assert not same_bits(unbroken, restarted)
    usual = thread_count()
    set_threads(3)
    try:
        steps(restarted, range(stop, 6))
    finally:
        set_threads(usual)
    assert same_bits(unbroken, restarted)


@pytest.mark.parametrize("name, count", [("T21", 1), ("T21", 5), ("T31", 71), ("T85", 16)])
def test_any_number_of_levels_holds_the_jets(name, count):
    core = make_core(name, sigma_levels(count), perturbed=False)
    initial = core.air.eastward_wind.copy()
    change = abs(run(core, days=0.1).eastward_wind - initial).max()
    assert change < (5 if count < 10 else 1)


@pytest.mark.parametrize("truncation", DEFAULT_TIMESTEPS)
def test_default_steps_divide_an_hour_and_carry_a_strong_jet(truncation):
    timestep = SpectralCore.default_timestep(load_grid(f"T{truncation}"))
    assert 3600 % timestep == 0
    assert EARTH_RADIUS / (truncation * timestep) > 110


@pytest.mark.parametrize("name", ["C24", "2deg", "2.8125deg"])
def test_other_grids_are_refused(name):
    with pytest.raises(InputError, match="Choose from T21"):
        SpectralCore.default_timestep(load_grid(name))


def two_step_noise(**options):
    """In a gale whose lowest levels are mixed completely at every step, as a boundary layer is."""
    core = make_core("T21", orography=flat, del4_diffusion=0, **options)
    air, latitude, speed = core.air, np.radians(core.grid.lat), 52.0  # u n dt / a = 0.31
    lift = (EARTH_RADIUS * EARTH_ROTATION + speed / 2) * speed * np.cos(latitude) ** 2
    noise = np.random.default_rng(0).normal(0, 1e-2, (core.grid.size, L18.count))
    air.set("temperature", 280.0)
    air.set("surface_pressure", 9e4 * np.exp(lift / (R_DRY_AIR * 280.0)))
    air.set("eastward_wind", speed * np.cos(latitude)[:, None] + noise)
    core.begin()
    winds = []
    for _ in range(90):
        for wind in (air.eastward_wind, air.northward_wind):
            wind[:, -3:] = wind[:, -3:].mean(axis=1, keepdims=True)
        core.step()
        winds.append(air.get("northward_wind")[:, -1])
    return np.abs(np.diff(winds[-3:], 2, axis=0)).max()


def test_the_low_time_filter_keeps_a_mixed_gale_from_two_step_noise():
    assert two_step_noise() < 0.5  # m/s
    assert not two_step_noise(low_time_filter=0.06) < 50  # it grows until it is NaN
