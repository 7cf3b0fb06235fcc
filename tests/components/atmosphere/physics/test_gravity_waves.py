"""Mountain-wave drag against the solutions that an isothermal atmosphere has in closed form."""

import numpy as np
import pytest

from components.atmosphere.physics.gravity_waves.mcfarlane import McFarlaneDrag
from coupler.constants import R_DRY_AIR
from tests.drag_support import FREQUENCY, TEMPERATURE, changes, isothermal, source_density
from tests.physics_support import check_contract, earthlike_columns

FACTOR = 0.125 * np.pi / 100e3  # E k / 2


def force(air, work, setting):
    """Westward, in Pa on each layer of the only column."""
    return -(changes(McFarlaneDrag, air, work, setting)[0] * air.get("mass"))[0] / setting.timestep


def launched(wind, displacement, depth):
    """Eq. 60."""
    return FACTOR * displacement**2 * source_density(depth) * FREQUENCY * wind


def saturated(wind, air):
    """Eq. 59 at the interfaces."""
    density = air.get("interface_pressure")[0] / (R_DRY_AIR * TEMPERATURE)
    return 0.5 * FACTOR * density * wind**3 / FREQUENCY


@pytest.mark.parametrize("columns", [{}, {"levels": 26, "warming": 8.0, "seed": 1}, {"levels": 48}])
def test_the_scheme_contract(columns):
    check_contract(McFarlaneDrag, **columns)


def test_in_uniform_wind_the_stress_is_constant_until_it_saturates():
    air, work, setting = isothermal(20.0, 100.0)
    stress = np.minimum(launched(20.0, 200.0, 200.0), saturated(20.0, air))
    assert stress[0] < 0.1 * stress[-1]
    deposited = force(air, work, setting).cumsum()
    np.testing.assert_allclose(deposited, stress[1:] - stress[0], rtol=0.01)


def test_high_mountains_launch_no_more_than_a_saturated_wave():
    air, work, setting = isothermal(10.0, 800.0)
    expected = launched(10.0, np.sqrt(0.5) * 10.0 / FREQUENCY, 1600.0) - saturated(10.0, air)[0]
    assert force(air, work, setting).sum() == pytest.approx(expected, rel=0.01)


def test_the_whole_stress_is_left_below_a_critical_level():
    air, work, setting = isothermal(np.where(np.arange(26) < 12, -5.0, 20.0), 100.0)
    drag = force(air, work, setting)
    assert (drag[:12] == 0).all()
    assert drag.sum() == pytest.approx(launched(20.0, 200.0, 200.0), rel=0.01)


def test_the_source_wind_is_the_mean_over_twice_the_deviation():
    air, work, setting = isothermal(20.0, 0.0, northward=np.where(np.arange(26) < 24, 0.0, 10.0))
    work.orography_deviation = air.get("interface_height")[0, 22] / 2
    du, dv, _ = changes(McFarlaneDrag, air, work, setting)
    mass = air.get("mass")[0]
    assert dv.sum() / du.sum() == pytest.approx(10 * mass[24:].sum() / (20 * mass[22:].sum()), 1e-4)


@pytest.mark.parametrize(("wind", "deviation"), [(20.0, 0.0), (0.0, 500.0), (1.5, 500.0)])
def test_no_mountains_or_no_wind_means_no_drag(wind, deviation):
    assert (changes(McFarlaneDrag, *isothermal(wind, deviation)) == 0).all()


def test_even_a_huge_drag_only_slows_and_warms():
    air, work, setting = earthlike_columns()
    air.northward_wind, work.orography_deviation = 0.0, 900.0
    wind = air.get("eastward_wind")
    du, _, warming = changes(McFarlaneDrag, air, work, setting, efficiency=1e4)
    assert (-du / wind).min() >= 0
    assert (-du / wind).max() == pytest.approx(0.5)
    assert warming.min() >= 0
