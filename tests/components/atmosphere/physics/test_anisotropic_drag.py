"""Scinocca and McFarlane's drag against linear theory, and what symmetry demands of it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from components.atmosphere.physics.gravity_waves.scinocca_mcfarlane import ScinoccaMcFarlaneDrag
from coupler.constants import R_DRY_AIR
from tests.drag_support import FREQUENCY, TEMPERATURE, changes, isothermal, source_density
from tests.physics_support import check_contract, earthlike_columns

HALF_WIDTH = 25e3  # m
FROUDE = np.sqrt(0.5)
CAPPED = np.where(np.arange(26) < 8, -1.0, 1.0)  # a wind that reverses aloft absorbs every wave


def column(u, v, height, aspect, timestep=1, levels=26):
    """The ridges run north-south. A short step shows the instantaneous drag."""
    air, work, setting = isothermal(u, height / 2, v, levels, timestep)
    work.orography_slope = height / 2 / HALF_WIDTH
    work.orography_anisotropy, work.orography_orientation = aspect, 0.0
    return air, work, setting


def forces(air, work, setting, **options):
    """Against the eastward and the northward wind, in Pa on each layer."""
    wind = changes(ScinoccaMcFarlaneDrag, air, work, setting, **options)[:2, 0]
    return -wind * air.get("mass")[0] / setting.timestep


def linear_stress(wind, height):
    """Across an endless ridge."""
    return source_density(height) * FREQUENCY * wind * height**2 / (4 * HALF_WIDTH)


def phillips(aspect):
    """His B and C, which multiply the wind across and along the ridge."""

    def integral(f):
        return quad(lambda p: f(p) ** 2 / np.hypot(np.cos(p), aspect * np.sin(p)), 0, np.pi / 2)[0]

    return np.array([integral(np.cos), aspect**2 * integral(np.sin)])


@pytest.mark.parametrize("levels", [18, 31, 48])
def test_the_scheme_contract(levels):
    check_contract(ScinoccaMcFarlaneDrag, levels=levels)


@pytest.mark.parametrize("aspect", [0.1, 0.5, 1.0])
@pytest.mark.parametrize("degrees", [0, 30, 75, 90, 200])
def test_the_two_waves_carry_the_linear_stress_and_leave_it_below_a_critical_level(aspect, degrees):
    wind = 30 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    force = forces(*column(*np.outer(wind, CAPPED), 50.0, aspect))
    expected = phillips(aspect) * linear_stress(wind, 50.0)
    assert np.hypot(*(force.sum(1) - expected)) < 0.015 * np.hypot(*expected)
    assert (force[:, :8] == 0).all()


def test_round_hills_drag_straight_against_the_wind_at_every_level():
    east, north = forces(*column(12.0, 9.0, 1200.0, 1.0, timestep=1200))
    assert east.sum() > 0.1
    np.testing.assert_allclose(north, 0.75 * east, atol=1e-5)


def test_a_turning_wind_absorbs_the_wave_on_one_side_and_passes_the_other():
    """Round hills send each wave off at atan(2 / pi) to the wind, with half of the drag."""
    aloft = np.arange(26) < 12
    force = forces(*column(np.where(aloft, 0.0, 20.0), np.where(aloft, 90.0, 0.0), 50.0, 1.0))
    right_wave = np.array([np.pi / 8, -1 / 4]) * linear_stress(20.0, 50.0)
    np.testing.assert_allclose(force.sum(1), right_wave, rtol=0.01)


def test_in_uniform_wind_the_stress_is_constant_until_it_saturates():
    air, work, setting = column(20.0, 0.0, 200.0, 0.0)
    density = air.get("interface_pressure")[0] / (R_DRY_AIR * TEMPERATURE)
    saturated = FROUDE**2 * density * 20.0**3 / (4 * HALF_WIDTH * FREQUENCY)
    stress = np.minimum(linear_stress(20.0, 200.0), saturated)
    assert stress[0] < 0.1 * stress[-1]
    deposited = forces(air, work, setting)[0].cumsum()
    np.testing.assert_allclose(deposited, stress[1:] - stress[0], rtol=0.01)


@pytest.mark.parametrize(("excess", "share"), [(0.9, 1), (1.25, 2), (1.5, 3), (4.0, 1 / 16)])
def test_a_windstorm_triples_a_ridges_drag_near_the_onset_of_blocking(excess, share):
    height = excess * FROUDE * 15.0 / FREQUENCY
    force = forces(*column(15.0 * CAPPED, 0.0, height, 0.0), form_drag_coefficient=0.0)
    assert force[0].sum() == pytest.approx(share * linear_stress(15.0, height), rel=0.02)


def test_the_windstorm_ends_three_quarters_of_a_wavelength_above_the_blocked_layer():
    rise = FROUDE * 15.0 / FREQUENCY
    stormy, calm = (
        forces(*column(15.0, 0.0, 1.5 * rise, 0.0), windstorm_gain=gain)[0] for gain in (2.0, 1.0)
    )
    height = column(15.0, 0.0, 0.0, 0.0)[0].get("interface_height")[0]
    depths = -np.diff(height.clip(0.5 * rise, 0.5 * rise + 1.5 * np.pi * 15.0 / FREQUENCY))
    added = stormy - calm
    np.testing.assert_allclose(added / added.sum(), depths / depths.sum(), atol=2e-3)


@pytest.mark.parametrize(("u", "v", "exposed"), [(5.0, 0.0, 1.0), (0.0, 5.0, 0.3)])
def test_blocking_is_deep_and_strong_across_a_ridge_and_shallow_and_weak_along_it(u, v, exposed):
    air, work, setting = column(u, v, 1500.0, 0.3)
    height, mass = air.get("interface_height")[0], air.get("mass")[0]
    depth = exposed * (1500.0 - FROUDE * 5.0 / FREQUENCY)
    blocked_mass = mass * np.diff(np.minimum(height, depth)) / np.diff(height)
    force = np.hypot(*forces(air, work, setting, wave_drag_factor=0.0))
    expected = blocked_mass * (exposed * 5.0) ** 2 / (4 * HALF_WIDTH)
    np.testing.assert_allclose(force, expected, rtol=0.01)


def test_blocking_turns_the_wind_along_the_ridge_and_never_reverses_it():
    air, work, setting = column(4.0, 4.0, 1500.0, 0.2, timestep=2400)
    forces(air, work, setting, wave_drag_factor=0.0, form_drag_coefficient=100.0)
    u, v = air.get("eastward_wind")[0, -1], air.get("northward_wind")[0, -1]
    assert 0 < 3 * u < v < 4


def test_turning_the_wind_and_the_ridges_together_turns_the_drag():
    def drag(angle):
        air, work, setting = earthlike_columns()
        wind = (air.get("eastward_wind") + 1j * air.get("northward_wind")) * np.exp(1j * angle)
        air.set("eastward_wind", wind.real)
        air.set("northward_wind", wind.imag)
        work.orography_orientation += angle
        du, dv, _ = changes(ScinoccaMcFarlaneDrag, air, work, setting)
        return (du + 1j * dv) * np.exp(-1j * angle)

    assert np.abs(drag(0.0)).max() > 0.1
    np.testing.assert_allclose(drag(2.0), drag(0.0), atol=1e-3)


@pytest.mark.parametrize(("wind", "height"), [(20.0, 0.0), (0.0, 1000.0)])
def test_no_mountains_or_no_wind_means_no_drag(wind, height):
    assert (forces(*column(wind, 0.0, height, 0.5)) == 0).all()


@pytest.mark.parametrize("levels", [18, 48])
def test_even_a_huge_drag_only_slows_and_warms(levels):
    air, work, setting = earthlike_columns(levels=levels)
    work.orography_deviation, work.orography_slope = 900.0, 0.05
    huge = {"wave_drag_factor": 1e3, "form_drag_coefficient": 1e3}
    warming = changes(ScinoccaMcFarlaneDrag, air, work, replace(setting, timestep=2400), **huge)[2]
    assert warming.min() >= 0
    assert warming.max() > 0.1


def test_long_steps_slow_a_mesospheric_jet_as_short_ones_do():
    def after_four_hours(timestep):
        air, work, setting = column(0.0, 0.0, 1000.0, 0.3, timestep, levels=48)
        air.set("eastward_wind", 15.0 + 1e-3 * air.get("interface_height")[:, 1:])
        for _ in range(4 * 3600 // timestep):
            changes(ScinoccaMcFarlaneDrag, air, work, setting)
        return air.get("eastward_wind")[0]

    short, long = after_four_hours(120), after_four_hours(2400)
    assert short[0] < 65  # from 91 m/s
    np.testing.assert_allclose(long, short, atol=0.15 * (91 - short[0]))
    turns = np.count_nonzero(np.diff(np.sign(np.diff(long[:30]))))  # above the windstorm
    assert turns <= 2  # either side of the breaking layer's base, and no zigzag
