"""The suites with predicted cloud water, in coupled cases."""

import netCDF4
import pytest

from coupler.errors import InputError
from tests.cases.support import assert_same_history, assert_same_state, create, run
from tests.column_support import column_case

RATES = ["pwaut", "pracw", "psacw", "psaut", "psaci", "prevap"]
OUTPUT = {"output.variables": [f"+{name}" for name in [*RATES, "clwc"]]}


@pytest.mark.parametrize("compset", ["AMIP-RK98", "AMIP-CAM3"])
def test_budgets_close_and_a_restart_changes_no_bit(compset, tmp_path):
    whole, broken = (create(tmp_path / name, compset, OUTPUT) for name in ("whole", "broken"))
    assert run(whole, 24).budget.ok
    run(broken, 19.5, threads=2)
    run(broken, 4.5)
    assert_same_state(whole, broken)
    assert_same_history(whole, broken)
    history = whole.history("atm")
    assert all(history[name].max() > 0 for name in [*RATES, "clwc", "clivi"])
    assert (history.clwvi >= history.clivi).all()


@pytest.mark.parametrize(
    "settings",
    [
        {"suite": "cam3"},
        {"suite": "rk98", "physics.condensation.advected": True},
        {"suite": "rk98", "physics.cloud.scheme": "ccm3"},
        {"suite": "cam3", "physics.cloud.scheme": "ccm3", "physics.condensation.scheme": "ccm3"},
    ],
    ids=["cam3", "advected", "diagnosed cloud", "no cloud water"],
)
def test_any_mixture_that_is_accepted_conserves_over_the_slab(settings, tmp_path):
    case = create(tmp_path / "case", "SOM", {f"atmosphere.{k}": v for k, v in settings.items()})
    assert run(case, 6).budget.ok


def test_predicted_clouds_need_their_condensate(tmp_path):
    with pytest.raises(
        InputError, match=r'only with atmosphere.physics.condensation.scheme = "cam3"'
    ):
        create(tmp_path / "case", "AMIP-RK98", {"atmosphere.physics.cloud.scheme": "cam3"})


@pytest.mark.parametrize(("suite", "levels"), [("rk98", 18), ("cam3", 26)])
def test_the_arm_column_makes_cloud_and_rain(suite, levels, reference, tmp_path):
    file = reference / "column" / "arm_sgp_19970618.cdf"
    case = column_case(tmp_path / "arm", file, suite=suite, levels=levels)
    assert case.run(threads=1).budget.ok
    history = case.history("atm", "interval")
    with netCDF4.Dataset(file) as analysis:
        observed = analysis["Prec"][:].mean()  # mm/h; a shorter span would cut a storm
    print(f"rain {3600 * history.pr.mean():.3f} mm/h ({observed:.3f})")
    assert 3600 * history.pr.mean() == pytest.approx(observed, rel=0.3)
    assert 0.005 < history.clwvi.mean() < 0.5
