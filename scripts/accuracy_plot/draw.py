"""Draws the error of barycentric coordinates against the distance from the origin, and prints the figures.

Each point of the plot is a median over random tetrahedra about one unit wide, each with a query point inside. The error
of one is the largest difference between its four weights and the exact rational weights of the same rounded input.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.linalg import get_lapack_funcs

# Cases × 5 points × 3 coordinates in, and cases × 4 weights out, in one float type.
Array = NDArray[Any]
Method = Callable[[Array], Array]

CASES = 301
DISTANCES = {"f32": 10 ** np.arange(0, 6.1, 0.5), "f64": 10 ** np.arange(0, 14.1, 1.0)}
DTYPES = {"f32": np.float32, "f64": np.float64}
STYLES = [("#d55e00", "s"), ("#8c6bb1", "^"), ("#0072b2", "D"), ("#009e73", "o")]


def tetrahedra(distance: float) -> Array:
    """The same figures at every distance: regular tetrahedra, jostled, each moved in a direction of its own."""
    random = np.random.default_rng(1)
    regular = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / np.sqrt(8)
    vertices = regular + random.uniform(-0.15, 0.15, (CASES, 4, 3))
    queries = random.dirichlet(np.ones(4), (CASES, 1)) @ vertices
    directions = random.normal(size=(CASES, 1, 3))
    offsets: Array = distance * directions / np.linalg.norm(directions, axis=2, keepdims=True)
    return np.asarray(np.concatenate([vertices, queries], axis=1) + offsets)


def cofactors(rows: Sequence[Sequence[Any]]) -> list[Any]:
    """The extended cross product by Laplace expansion, in the arithmetic of the entries."""
    minors = ([[*row[:i], *row[i + 1 :]] for row in rows] for i in range(len(rows) + 1))
    return [(-1) ** i * determinant(minor) for i, minor in enumerate(minors)]


def determinant(rows: Sequence[Sequence[Any]]) -> Any:
    return rows[0][0] if len(rows) == 1 else sum(x * c for x, c in zip(rows[0], cofactors(rows[1:]), strict=True))


def by_cross_product(rows: Sequence[Sequence[Any]]) -> list[Any]:
    """The formula as printed: with ξ the cross product of the x, y, z and w rows, weight i is −ξi / ξw."""
    *xi, last = cofactors(rows)
    return [-x / last for x in xi]


def with_ones(points: Array) -> Array:
    return np.concatenate([points, np.ones_like(points[..., :1])], axis=2)


def exact_weights(points: Array) -> list[list[Fraction]]:
    return [by_cross_product([list(map(Fraction, row)) for row in case.T.tolist()]) for case in with_ones(points)]


def as_printed(points: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.stack(by_cross_product([list(row) for row in with_ones(points).T]), axis=1)


def by_lu(points: Array) -> Array:
    # numpy's own solve would work in doubles whatever it is given.
    solve = get_lapack_funcs("gesv", dtype=points.dtype)
    results = (solve(case[:4].T, case[4]) for case in with_ones(points))
    return np.array([np.full_like(x, np.nan) if singular else x for _, _, x, singular in results])


def by_command(command: str, options: list[str], points: Array) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/in.npy", points)
        subprocess.run([command, "barycentric", f"{folder}/in.npy", "-o", f"{folder}/out.npy", *options], check=True)
        weights: Array = np.load(f"{folder}/out.npy")
    return weights


def median_error(weights: Array, exact: list[list[Fraction]]) -> float:
    errors = [
        float(max(abs(Fraction(x) - y) for x, y in zip(found, true, strict=True)))
        if np.isfinite(found).all()
        else np.inf
        for found, true in zip(weights.tolist(), exact, strict=True)
    ]
    return float(np.median(errors))


def measure(kind: str, methods: dict[str, Method]) -> dict[str, list[float]]:
    errors: dict[str, list[float]] = {name: [] for name in methods}
    print(f"{kind}, distance | {' | '.join(methods)}")
    for distance in DISTANCES[kind]:
        points = tetrahedra(distance).astype(DTYPES[kind])
        exact = exact_weights(points)
        for name, method in methods.items():
            weights = method(points)
            assert weights.dtype == points.dtype, f"{name} changed the precision"
            errors[name].append(median_error(weights, exact))
        print(f"{distance:.0e} | {' | '.join(f'{series[-1]:.1e}' for series in errors.values())}")
    return errors


def draw(errors: dict[str, dict[str, list[float]]], path: Path) -> None:
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "cofactor", "font.size": 10})
    figure = Figure(figsize=(9, 4), layout="constrained")
    for index, (kind, series) in enumerate(errors.items()):
        axes = figure.add_subplot(1, len(errors), index + 1)
        for (name, values), (colour, marker) in zip(series.items(), STYLES, strict=True):
            axes.loglog(
                DISTANCES[kind], values, color=colour, marker=marker, markersize=4, label=None if index else name
            )
        axes.set(title=kind, xlabel="distance from the origin", ylabel="median error of the weights")
        axes.grid(color="#e6e6e6")
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle("Barycentric coordinates in a tetrahedron one unit wide")
    figure.legend(loc="outside lower center", ncols=len(STYLES), frameon=False)
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/accuracy-plot", description=__doc__)
    parser.add_argument("command", help="the cofactor command to measure")
    parser.add_argument("-o", "--output", type=Path, default=Path(__file__).parents[2] / "docs/accuracy-plot.svg")
    options = parser.parse_args()
    methods: dict[str, Method] = {
        "5D cross product as printed": as_printed,
        "LU of the 4×4 system (LAPACK)": by_lu,
        "cofactor --fast": partial(by_command, options.command, ["--quiet", "--fast"]),
        "cofactor": partial(by_command, options.command, ["--quiet"]),
    }
    draw({kind: measure(kind, methods) for kind in DTYPES}, options.output)


if __name__ == "__main__":
    main()
