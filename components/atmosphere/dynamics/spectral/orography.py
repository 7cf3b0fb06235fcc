"""Orography with small Gibbs ripples over the sea, after the idea of Holzer (1996).

Among the fields h of the truncation, it is the one nearest to the true height H in

    cost = integral of w [(h - H)^2 + length^2 |grad (h - H)|^2],

where the weight w is one on land and large at sea. With w = 1 and no gradient term, that would be
plain truncation. The form and its two numbers are our own.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from components.atmosphere.dynamics.spectral.harmonics import ScalarTransform
from regrid_weights import Grid

SEA_WEIGHT = 30.0
GRADIENT_LENGTH = 1.0  # in Earth radii over the truncation: the shortest wave's length over 2 pi
SEA_LEVEL = 1.0  # m: a cell whose mean height is nearer to zero than this is sea
TOLERANCE = 1e-6  # of the conjugate gradients, relative to the first residual


def _cost_gradient(
    error: NDArray[np.float64], weight: NDArray[np.float64], grid: Grid, length: float
) -> NDArray[np.float64]:
    """Half the cost's derivative per unit area. A slope has the lesser weight of its two cells."""
    latitude, area = np.radians(grid.lat_axis)[:, None], grid.area.reshape(grid.shape)
    width = 2 * np.pi / grid.shape[1] * np.cos(latitude)
    eastward = np.minimum(weight, np.roll(weight, -1, 1)) * (np.roll(error, -1, 1) - error)
    northward = np.minimum(weight[1:], weight[:-1]) * np.diff(error, axis=0)
    northward *= 0.5 * (area[1:] + area[:-1]) / np.diff(latitude, axis=0) ** 2
    curvature = (eastward - np.roll(eastward, 1, 1)) / width**2
    curvature += np.diff(northward, axis=0, prepend=0, append=0) / area
    return np.asarray(weight * error - length**2 * curvature)


def optimal_orography(
    height: NDArray[np.float64], grid: Grid, transform: ScalarTransform
) -> NDArray[np.complex128]:
    """Its coefficients, from heights as [row, column]."""
    from scipy.sparse.linalg import LinearOperator, cg

    weight = np.where(abs(height) < SEA_LEVEL, SEA_WEIGHT, 1.0)
    length, resolved = GRADIENT_LENGTH / transform.truncation, transform.resolved
    # A coefficient with m > 0 stands for -m too. Counting that makes the problem symmetric.
    root = np.where(np.nonzero(resolved)[0] > 0, np.sqrt(2), 1.0)

    def coefficients(unknowns: NDArray[np.float64]) -> NDArray[np.complex128]:
        full = np.zeros(resolved.shape, complex)
        full[resolved] = unknowns.view(complex) / root
        return full

    def pull(field: NDArray[np.float64]) -> NDArray[np.float64]:
        gradient = transform.analyse(_cost_gradient(field, weight, grid, length))
        return np.asarray(gradient[resolved] * root).view(float)

    target = pull(height)
    operator = LinearOperator(
        (target.size,) * 2, lambda x: pull(transform.synthesise(coefficients(x))), dtype=float
    )
    return coefficients(cg(operator, target, rtol=TOLERANCE)[0])
