"""The atmosphere's choice of surface layer reaches water and ice."""

import numpy as np
import pytest

from cases.assembly import Assembly
from tests.cases.support import assert_same_state, copy_of, create, run

AGCM3 = {"atmosphere.suite": "agcm3", "atmosphere.levels": 31}
SURFACES = ("open_water", "sea_ice")


def first_step(folder, settings):
    """The resolved choice, and the drag that each surface exports."""
    case = create(folder, settings=settings)
    model = Assembly(case.changed_document({}).unwrap(), case.directory)
    model.driver.begin()
    model.driver.step()
    sea = model.driver.parts["ocean"].context.fraction > 0
    drag = {name: model.driver.parts[name].exports.get("surface_drag")[sea] for name in SURFACES}
    return model.settings()["atmosphere.surface_layer"], drag


@pytest.mark.parametrize(
    ("suite", "usual", "other"),
    [({}, "ccm3", "beljaars_holtslag"), (AGCM3, "beljaars_holtslag", "ccm3")],
    ids=["ccm3", "agcm3"],
)
def test_it_follows_the_suite_unless_it_is_set(tmp_path, suite, usual, other):
    chosen, drag = first_step(tmp_path / "usual", suite)
    overruled, other_drag = first_step(
        tmp_path / "other", suite | {"atmosphere.surface_layer": other}
    )
    assert (chosen, overruled) == (usual, other)
    for name in SURFACES:
        assert np.abs(drag[name] - other_drag[name]).sum() > 0.01 * drag[name].sum() > 0


def test_the_agcm3_suite_restarts_with_the_same_bits_on_more_threads(tmp_path):
    whole = create(tmp_path / "whole", settings=AGCM3)
    broken = copy_of(whole, tmp_path / "broken")
    run(whole, 8)
    run(broken, 3)
    run(broken, 5, threads=2)
    assert_same_state(whole, broken)
