"""numpy, libigl and numba, each in the quickest form that we know."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Literal

import igl
import numba
import numpy as np

from .runners import Array, Entry, function, quickest

# The loops beneath numpy.linalg, which unlike it write into a given array.
LAPACK: Any = getattr(np.linalg, "_umath_linalg")  # noqa: B009


def det4(rows: Array, out: Array) -> None:
    for row in range(len(out)):
        m = 16 * row
        a0, a1, a2, a3 = rows[m], rows[m + 1], rows[m + 2], rows[m + 3]
        b0, b1, b2, b3 = rows[m + 4], rows[m + 5], rows[m + 6], rows[m + 7]
        c0, c1, c2, c3 = rows[m + 8], rows[m + 9], rows[m + 10], rows[m + 11]
        d0, d1, d2, d3 = rows[m + 12], rows[m + 13], rows[m + 14], rows[m + 15]
        out[row] = (
            (a0 * b1 - a1 * b0) * (c2 * d3 - c3 * d2)
            - (a0 * b2 - a2 * b0) * (c1 * d3 - c3 * d1)
            + (a0 * b3 - a3 * b0) * (c1 * d2 - c2 * d1)
            + (a1 * b2 - a2 * b1) * (c0 * d3 - c3 * d0)
            - (a1 * b3 - a3 * b1) * (c0 * d2 - c2 * d0)
            + (a2 * b3 - a3 * b2) * (c0 * d1 - c1 * d0)
        )


def solve3(rows: Array, out: Array) -> None:
    for row in range(len(out) // 3):
        m = 12 * row
        a0, a1, a2, a3 = rows[m], rows[m + 1], rows[m + 2], rows[m + 9]
        b0, b1, b2, b3 = rows[m + 3], rows[m + 4], rows[m + 5], rows[m + 10]
        c0, c1, c2, c3 = rows[m + 6], rows[m + 7], rows[m + 8], rows[m + 11]
        m01, m02, m03 = b0 * c1 - b1 * c0, b0 * c2 - b2 * c0, b0 * c3 - b3 * c0
        m12, m13, m23 = b1 * c2 - b2 * c1, b1 * c3 - b3 * c1, b2 * c3 - b3 * c2
        det = a0 * m12 - a1 * m02 + a2 * m01
        out[3 * row] = (a1 * m23 - a2 * m13 + a3 * m12) / det
        out[3 * row + 1] = (a2 * m03 - a0 * m23 - a3 * m02) / det
        out[3 * row + 2] = (a0 * m13 - a1 * m03 + a3 * m01) / det


CLOSED_FORMS: dict[str, tuple[Callable[[Array, Array], None], int]] = {"det4": (det4, 1), "solve3": (solve3, 3)}


def aligned(values: Array) -> Array:
    """A flat copy that begins on a cache line, as the other contestants' arrays do."""
    buffer = np.empty(values.size + 64, values.dtype)
    copy = buffer[-buffer.ctypes.data % 64 // values.itemsize :][: values.size]
    copy[:] = values.ravel()
    return copy


def numba_form(form: str, rows: Array, vectorise: bool) -> Entry:
    """Flat arrays give the compiler constant strides. Vectorising across rows takes gathers, which may not pay."""
    numba.config.LOOP_VECTORIZE = vectorise
    source, outputs = CLOSED_FORMS[form]
    loop = numba.njit(fastmath=True, error_model="numpy")(source)
    flat, out = aligned(rows), aligned(np.zeros(len(rows) * outputs, rows.dtype))
    no_rows = out[:0]
    loop(flat, no_rows)
    return function(lambda: loop(flat, out), lambda: out.reshape(len(rows), -1), quickest(lambda: loop(flat, no_rows)))


def numpy_det(rows: Array) -> Entry:
    matrices, out = rows.reshape(-1, 4, 4), np.empty(len(rows))
    return function(lambda: LAPACK.det(matrices, out=out), lambda: out)


def numpy_solve(rows: Array) -> Entry:
    matrices, right, out = rows[:, :9].reshape(-1, 3, 3).copy(), rows[:, 9:].copy(), np.empty((len(rows), 3))
    return function(lambda: LAPACK.solve1(matrices, right, out=out), lambda: out)


def numpy_barycentric(rows: Array) -> Entry:
    """For tetrahedra. The systems are set up beforehand, and only solving them is timed."""
    points = np.concatenate([rows.reshape(-1, 5, 3), np.ones((len(rows), 5, 1))], axis=2)
    matrices, right, out = points[:, :4].transpose(0, 2, 1).copy(), points[:, 4].copy(), np.empty((len(rows), 4))
    return function(lambda: LAPACK.solve1(matrices, right, out=out), lambda: out)


def libigl_barycentric(rows: Array, order: Literal["C", "F"]) -> Entry:
    *corners, points = (np.array(part, order=order) for part in np.hsplit(rows, rows.shape[1] // 3))

    def weights() -> Array:
        return np.asarray(igl.barycentric_coordinates(points, *corners))

    return function(weights, weights)


def numpy_det_file(source: Path, out: Path, threads: int, mmap_mode: Literal["r"] | None) -> Entry:
    def run() -> None:
        matrices = np.load(source, mmap_mode=mmap_mode)
        values = np.empty(len(matrices))
        parts = zip(np.array_split(matrices, threads), np.array_split(values, threads), strict=True)
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda part: LAPACK.det(part[0], out=part[1]), parts))
        np.save(out, values)

    return function(run, lambda: np.load(out))


def numpy_det_text(source: Path, out: Path) -> Entry:
    def run() -> None:
        np.savetxt(out, np.linalg.det(np.loadtxt(source, delimiter=",").reshape(-1, 4, 4)), fmt="%.17g")

    return function(run, lambda: np.loadtxt(out))
