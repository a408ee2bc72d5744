"""The rows that the contestants answer. They are the same in every run."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .runners import Array

DTYPES = {"f32": np.float32, "f64": np.float64}


def random_rows(count: int, width: int, dtype: str = "f64") -> Array:
    rows: Array = np.random.default_rng(1).uniform(-1, 1, (count, width)).astype(DTYPES[dtype])
    return rows


def determinants(matrices: NDArray[Any]) -> Any:
    """By cofactors, which is exact for integers."""
    size = matrices.shape[1]
    if size == 1:
        return matrices[:, 0, 0]
    minors = (determinants(np.delete(matrices[:, 1:], column, axis=2)) for column in range(size))
    return sum((-1) ** column * matrices[:, 0, column] * minor for column, minor in enumerate(minors))


def are_degenerate(points: NDArray[Any]) -> NDArray[np.bool_]:
    """Whether d + 1 points in d dimensions lie on a hyperplane, or d + 2 on a sphere or a hyperplane."""
    rows = points[:, 1:] - points[:, :1]
    if rows.shape[1] > rows.shape[2]:
        rows = np.concatenate([rows, (rows * rows).sum(axis=2, keepdims=True)], axis=2)
    return np.asarray(determinants(rows) == 0)


def degenerate_rows(count: int, points: int, dimension: int, divisor: int) -> Array:
    """Distinct points of a grid with spacing 1 / divisor, at most three steps apart, whose sign is exactly zero."""
    random = np.random.default_rng(2)
    found = np.empty((0, points, dimension))
    while len(found) < count:
        nodes = random.integers(0, 4, (4 * count, points, dimension))
        alike = (nodes[:, :, None] == nodes[:, None, :]).all(axis=3).sum(axis=(1, 2))
        nodes = nodes[(alike == points) & are_degenerate(nodes)]
        floats = (nodes + random.integers(-10, 10, (len(nodes), 1, dimension))) / divisor
        # Tenths are rounded, which moves many figures off their plane or sphere. Scaled, they are whole numbers.
        found = np.concatenate([found, floats[are_degenerate(np.frompyfunc(int, 1, 1)(floats * 2.0**64))]])
    return found[:count].reshape(count, -1)


def coplanar_matrices(count: int) -> Array:
    """The homogeneous coordinates of four points of a decimal grid that lie exactly in a plane."""
    return np.concatenate([degenerate_rows(count, 4, 3, 10).reshape(-1, 4, 3), np.ones((count, 4, 1))], axis=2)


def repeated_row_matrices(count: int) -> Array:
    """Matrices of tenths in which one row, anywhere, repeats another."""
    random = np.random.default_rng(3)
    matrices = random.integers(-99, 100, (count, 4, 4)) / 10
    source = random.integers(0, 4, count)
    matrices[np.arange(count), (source + random.integers(1, 4, count)) % 4] = matrices[np.arange(count), source]
    return matrices
