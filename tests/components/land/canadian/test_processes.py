"""CLASS's conduction and infiltration against exact solutions."""

import numpy as np
import pytest
from scipy.optimize import brentq

from components.land.canadian.conduction import Stack, layer_of, passed_down, stacked
from components.land.canadian.infiltration import soakable
from components.land.canadian.state import THICKNESS


def test_a_steady_flux_meets_the_whole_resistance_of_a_layer():
    flux, resistance, beneath = 30.0, 0.4, Stack(-2.0, 0.1)
    base = beneath.celsius + beneath.resistance * flux
    layer = layer_of(base + 0.5 * resistance * flux, resistance, warming=0.02)
    assert passed_down(layer, beneath, flux) == pytest.approx(flux)
    top = stacked(layer, beneath)
    assert top.celsius + top.resistance * flux == pytest.approx(base + resistance * flux)


@pytest.mark.parametrize("days", [1, 365])
def test_three_layers_take_up_daily_and_annual_waves_like_deep_soil(days):
    conductivity, capacity, steps = 1.2, 2.2e6, 200
    step, thickness = days * 86400 / steps, np.array(THICKNESS)
    warming, celsius, fluxes = step / (capacity * thickness), np.zeros(3), []
    for n in range(4 * steps):
        first, second, third = map(layer_of, celsius, thickness / conductivity, warming)
        deep = Stack(third.celsius, third.own)
        top = stacked(first, middle := stacked(second, deep))
        inflow = (np.sin(2 * np.pi * n / steps) - top.celsius) / top.resistance
        upper = passed_down(first, middle, inflow)
        celsius -= warming * np.diff([inflow, upper, passed_down(second, deep, upper), 0])
        fluxes.append(inflow)
    exact = np.sqrt(conductivity * capacity * 2 * np.pi / (days * 86400))
    assert np.ptp(fluxes[-steps:]) / 2 == pytest.approx(exact, rel=0.1)


@pytest.mark.parametrize("step", [600, 3600])
def test_steady_rain_soaks_in_as_mein_and_larson_found(step):
    intake, pull, rain, duration = 5 / 3600, 40.0, 20 / 3600, 3 * 3600
    at_ponding = pull / (rain / intake - 1)

    def time_to_take(water):
        lag = pull * np.log((pull + water) / (pull + at_ponding))
        return at_ponding / rain + (water - at_ponding - lag) / intake

    wetted = 0.0
    for n in range(1, duration // step + 1):
        wetted += min(soakable(rain * step, 0.0, wetted, pull, intake * step), rain * step)
        if rain * step * n < at_ponding:
            assert wetted == pytest.approx(rain * step * n)
    exact = brentq(lambda water: time_to_take(water) - duration, at_ponding, 1e3)
    assert exact < 0.8 * rain * duration
    assert wetted == pytest.approx(exact, rel=0.02)
