"""Condensation in a partly cloudy layer, and the cloud fraction that goes with it."""

import numpy as np
import pytest

from components.atmosphere.physics.clouds.prognostic.closure import (
    Layer,
    Moisture,
    cam3_condensation,
    humidity_after,
    rk98_condensation,
)
from components.atmosphere.physics.clouds.prognostic.cover import Cover, fraction_at

SATURATED, FEEDBACK = 5e-3, 0.8
LAYERED = Cover(convective=0.0, least=0.0, weight=1.0, threshold=0.8)
FIXED = Cover(convective=0.0, least=0.4, weight=0.0, threshold=0.8)
NO_CHANGE = Moisture(0.0, 0.0, 0.0)


def layer(humidity, condensate):
    return Layer(humidity * SATURATED, SATURATED, condensate, FEEDBACK)


def test_a_cloud_of_fixed_size_condenses_its_share_of_the_convergence():
    condensed = rk98_condensation(layer(0.9, 1e-4), Moisture(2e-5, -1e-5, 0.0), FIXED, 0.4)
    assert condensed == pytest.approx(0.4 * (2e-5 + 0.4 * 1e-5) / 1.32)  # eq. 10


def test_eroding_cloud_gives_up_the_water_of_the_part_lost():
    condensed = rk98_condensation(layer(0.9, 1e-4), NO_CHANGE, FIXED, 0.5)
    assert condensed == pytest.approx(-0.1 * 2e-4 / (1 + 0.45 * FEEDBACK))  # eq. 13


def test_growth_agrees_with_the_fraction_that_it_leaves():
    moist = layer(0.95, 2e-4)
    first = fraction_at(LAYERED, 0.95)
    condensed = rk98_condensation(moist, NO_CHANGE, LAYERED, 0.3)
    last = fraction_at(LAYERED, humidity_after(moist, condensed))
    assert 0.3 < last < first
    heating = 1 + 0.5 * (0.3 + first) * FEEDBACK
    assert heating * condensed == pytest.approx((last - 0.3) * 2e-4 / first, 0.01)


def test_cam3_keeps_its_cloud_saturated_and_clears_the_rest():
    condensed = cam3_condensation(layer(0.9, 1e-4), Moisture(2e-5, -1e-5, 4e-6), FIXED, 0.9, 0.8)
    assert condensed == pytest.approx(0.4 * 3e-5 / 1.8 - 0.6 * 4e-6)


@pytest.mark.parametrize(
    "closure",
    [
        lambda air: rk98_condensation(air, NO_CHANGE, LAYERED, 0.0),
        lambda air: cam3_condensation(air, NO_CHANGE, LAYERED, 0.5, 0.8),
    ],
    ids=["rk98", "cam3"],
)
def test_dry_air_holds_no_cloud_water_and_none_stays_supersaturated(closure):
    assert closure(layer(0.5, 1e-4)) == -1e-4
    wet = layer(np.float64(1.1), 0.0)
    assert humidity_after(wet, closure(wet)) == pytest.approx(1.0)
