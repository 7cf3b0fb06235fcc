"""Passive tracers that a case file declares."""

import numpy as np
import pytest

from coupler.errors import InputError
from tests.cases.support import create, run

HALF_LIFE = 6 * 3600
TRACERS = {
    "atmosphere.tracers.even.initial": 1e-6,
    "atmosphere.tracers.fading.initial": 1e-6,
    "atmosphere.tracers.fading.half_life": HALF_LIFE,
    "atmosphere.tracers.dust.land_emission": 1e-9,
    "output.interval": "6 h",
}


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    case = create(tmp_path_factory.mktemp("tracers") / "case", settings=TRACERS)
    assert run(case, 12).budget.ok
    return case


@pytest.fixture(scope="module")
def history(case):
    return case.history("atm", "interval")


def total(history, name):
    return history[f"{name}_burden"].weighted(history.areacella).mean(("lat", "lon")).values


def test_a_tracer_keeps_its_mass_and_decays_by_its_half_life(history):
    even = total(history, "even")
    assert even[1] == pytest.approx(even[0], rel=1e-6)
    np.testing.assert_allclose(total(history, "fading") / even, [0.5, 0.25], rtol=1e-5)


def test_the_land_emits_what_the_case_says_and_glaciers_nothing(history):
    land = float((history.sftlf / 100).weighted(history.areacella).mean())
    emitting = total(history, "dust")[1] / (1e-9 * 12 * 3600)
    assert 0.85 < emitting / land < 0.92  # ice sheets are about a tenth of the land
    assert history.dust_burden.sel(lat=slice(-90, -80)).max() < 1e-2 * history.dust_burden.max()


def test_an_emitted_tracer_is_mixed_convected_and_carried_to_sea(history):
    last = history.isel(time=-1)
    assert last.dust.min() >= 0
    assert last.dust.sel(plev=25000).max() > 1e-3 * last.dust_lowest.max()
    assert last.dust_lowest.where(history.sftlf == 0).max() > 1e-2 * last.dust_lowest.max()


def test_tracers_leave_the_weather_alone(history, tmp_path):
    plain = create(tmp_path / "plain", settings={"output.interval": "6 h"})
    run(plain, 12)
    np.testing.assert_array_equal(plain.history("atm", "interval").ta, history.ta)


def test_dry_dynamics_carries_a_tracer(tmp_path):
    case = create(tmp_path / "dry", "BAROCLINIC-WAVE", {"atmosphere.tracers.even.initial": 2.0})
    assert run(case, 6).budget.ok
    np.testing.assert_allclose(case.history("atm").even_lowest, 2.0, rtol=1e-5)


def test_the_list_of_tracers_is_fixed_once_a_case_has_run(case):
    with pytest.raises(InputError, match="the list of tracers cannot change"):
        case.set({"atmosphere.tracers.late.initial": 1.0})


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("ta.initial", 1.0, "name is taken"),
        ("lat.initial", 1.0, "name is taken"),
        ("vapour.initial", 1.0, "name is taken"),
        ("2nd.initial", 1.0, "a letter"),
        ("dust.initial", -1.0, "greater than or equal to 0"),
        ("dust.halflife", 60, "half_life"),
    ],
)
def test_a_bad_tracer_is_refused_by_name(tmp_path, key, value, message):
    with pytest.raises(InputError, match=message):
        create(tmp_path / "case", "HELD-SUAREZ", {f"atmosphere.tracers.{key}": value})
