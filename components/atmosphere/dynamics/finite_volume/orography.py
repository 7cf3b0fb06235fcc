"""Mountains that the grid can carry: features two cells wide would only make noise."""

from __future__ import annotations

import numpy as np

from components.atmosphere.dynamics.finite_volume.layout import Layout
from components.atmosphere.dynamics.finite_volume.stencils import SCALAR, halo_terms, with_halo
from regrid_weights.sphere import Floats


def smoothed(layout: Layout, height: Floats, passes: int) -> Floats:
    """The grid's heights as [patch, place], halo included, after a fourth-order Shapiro filter.

    A pass removes the two-cell wave, and keeps 75 % of the four-cell wave and 98 % of the eight.
    """
    terms = halo_terms(layout, SCALAR)
    field = with_halo(layout, terms, height)
    for _ in range(passes):
        for step in (1, layout.shape.stride):
            roughness = field
            for _ in range(2):
                roughness = (
                    roughness / 2 - (np.roll(roughness, step) + np.roll(roughness, -step)) / 4
                )
            field = field - roughness
        field = with_halo(layout, terms, field[layout.owners()])
    return field
