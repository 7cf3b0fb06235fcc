"""Either land model runs under any suite, by one line of the case file."""

import pytest

from tests.cases.support import assert_same_history, assert_same_state, create, run


@pytest.mark.parametrize("land", ["lsm", "class"])
@pytest.mark.parametrize("compset", ["AMIP", "AMIP-RK98", "AMIP-CAM3", "AMIP-AGCM3"])
def test_budgets_close_and_a_restart_changes_no_bit(tmp_path, compset, land):
    unbroken, broken = (create(tmp_path / n, compset, {"land.model": land}) for n in "ab")
    assert run(unbroken, 4).budget.ok
    run(broken, 1.5)
    run(broken, 2.5)
    assert_same_state(unbroken, broken)
    assert_same_history(unbroken, broken)
