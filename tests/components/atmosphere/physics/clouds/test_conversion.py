"""The five conversion terms, against the paper's equations worked apart in its own cgs units."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from components.atmosphere.physics.clouds.prognostic.conversion import Cloud, convert
from components.atmosphere.physics.clouds.prognostic.options import RK98Options

INSTANT = 1e-3  # s
DENSITY = 0.9  # kg m-3
MILLIMETRE_A_DAY = 1 / 86400  # kg m-2 s-1


def rates(liquid=0.0, ice=0.0, rain=0.0, snow=0.0, frozen=0.0, step=INSTANT, **options):
    """In kg/kg/s, for a thin cloud of 150 droplets in each cm3."""
    cloud = Cloud(*np.array([liquid, ice, frozen, 150e6, DENSITY, 0.0]))
    with np.errstate(all="ignore"):
        shares = convert(
            cloud,
            *np.array([rain, snow]),
            SimpleNamespace(**dict(RK98Options(**options)), timestep=step),
        )
    water = np.array([liquid, liquid, liquid, ice, ice])
    return dict(zip(shares._fields, np.array(shares) * water / step, strict=True))


def stokes_collection(liquid):
    """Eq. 21 from its origin: N droplets of radius 1.1 r sweep pi r^2 at the speed k r^2."""
    radius = (3 * 1e-3 * DENSITY * liquid / (4 * np.pi * 150)) ** (1 / 3)  # cm
    return 0.55 * 150 * np.pi * 1.18e6 * (1.1 * radius) ** 4 * liquid, 1e4 * radius


def swept_by_snow(flux):
    """Eq. 25 from its origin, by integrating over the flakes of appendix B."""

    def moment(slope, power):
        speed = 152.93 * np.sqrt(1.275 / DENSITY)
        return quad(lambda d: 0.03 * np.exp(-slope * d) * speed * d ** (0.25 + power), 0, 5)[0]

    slope = brentq(lambda s: 0.1 * np.pi / 6 * moment(s, 3) - 0.1 * flux, 5, 200)
    return np.pi / 4 * moment(slope, 2)


def test_pwaut():
    expected, _ = stokes_collection(3e-4)
    assert rates(3e-4, rain=MILLIMETRE_A_DAY)["pwaut"] == pytest.approx(expected, rel=1e-5)
    assert rates(3e-4)["pwaut"] == pytest.approx(0.1 * expected, rel=1e-5)


def test_rain_starts_at_the_critical_radius():
    rate, radius = stokes_collection(3e-4)
    assert rates(3e-4, critical_radius=1.01 * radius)["pwaut"] == 0
    assert rates(3e-4, critical_radius=0.99 * radius)["pwaut"] > 0
    gradual = rates(3e-4, critical_radius=radius, gradual_onset=True)["pwaut"]
    assert gradual == pytest.approx(0.505 * 0.1 * rate, rel=1e-5)


def test_pracw():
    rain_ratio = 1e-4
    flux = DENSITY * rain_ratio * 6.725 / np.sqrt(DENSITY)
    expected = 5.328 * DENSITY**1.5 * 2e-4 * rain_ratio  # 0.884 (9.81 / 0.27)^(1/2) = 5.328
    assert rates(2e-4, rain=flux)["pracw"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("frozen", "threshold"), [(0.0, 4e-4), (0.5, 2.025e-4), (1.0, 5e-6)])
def test_psaut(frozen, threshold):
    assert rates(ice=threshold + 1e-5, frozen=frozen)["psaut"] == pytest.approx(1e-8, rel=1e-4)
    assert rates(ice=0.99 * threshold, frozen=frozen)["psaut"] == 0


@pytest.mark.parametrize("flux", [0.3 * MILLIMETRE_A_DAY, 20 * MILLIMETRE_A_DAY])
def test_psaci_and_psacw(flux):
    found = rates(5e-5, 2e-5, snow=flux)
    assert found["psaci"] == pytest.approx(swept_by_snow(flux) * 2e-5, rel=1e-4)
    assert found["psacw"] == pytest.approx(0.1 * swept_by_snow(flux) * 5e-5, rel=1e-4)
    assert found["pracw"] == 0


def test_a_long_step_leaves_ice_above_its_threshold():
    left = 1e-4 - 2400 * rates(ice=1e-4, frozen=1.0, step=2400)["psaut"]
    assert left == pytest.approx(5e-6 + 9.5e-5 / 3.4)
