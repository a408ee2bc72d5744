#!/usr/bin/env python3
"""Times Cofactor's fit and numpy's centre-and-SVD on the same points in memory, and prints one line of JSON.

Each time is the best of several runs, with the threads that each side takes by default (RAYON_NUM_THREADS and
OPENBLAS_NUM_THREADS set them). Fails if the two answers differ.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
REPEATS = 3


def numpy_fit(points: Array, weights: Array | None) -> tuple[Array, float]:
    centred = points - np.average(points, axis=0, weights=weights)
    if weights is not None:
        centred *= np.sqrt(weights)[:, None]
    _, singular, axes = np.linalg.svd(centred, full_matrices=False)
    return axes[-1], float(singular[-1] / np.sqrt(len(points) if weights is None else weights.sum()))


def cofactor_fit(points: Array, weights: Array | None) -> tuple[Array, float, float]:
    with tempfile.TemporaryDirectory() as folder:
        arguments = [f"{folder}/points", str(points.shape[1])]
        points.astype("<f8", copy=False).tofile(arguments[0])
        if weights is not None:
            arguments.append(f"{folder}/weights")
            weights.astype("<f8", copy=False).tofile(arguments[-1])
        command = ["cargo", "bench", "--quiet", "--workspace", "--bench", "fit", "--", *arguments]
        lines = subprocess.check_output(command, cwd=Path(__file__).parent, text=True).splitlines()
    best = min(map(json.loads, lines), key=lambda run: run["seconds"])
    return np.array(best["normal"]), best["rms"], best["seconds"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=10_000_000)
    parser.add_argument("--dimension", type=int, default=3)
    parser.add_argument("--weighted", action="store_true")
    options = parser.parse_args()

    random = np.random.default_rng(1)
    n = options.dimension
    rotation = np.linalg.qr(random.normal(size=(n, n)))[0]
    points = random.normal(size=(options.points, n)) * np.geomspace(1, 0.01, n) @ rotation
    weights = random.random(options.points) if options.weighted else None

    normal, rms, seconds = cofactor_fit(points, weights)
    numpy_seconds = float("inf")
    for _ in range(REPEATS):
        start = time.perf_counter()
        numpy_normal, numpy_rms = numpy_fit(points, weights)
        numpy_seconds = min(numpy_seconds, time.perf_counter() - start)

    apart = np.linalg.norm(normal - numpy_normal * np.sign(normal @ numpy_normal))
    if not (apart < 1e-9 and abs(rms / numpy_rms - 1) < 1e-9):
        sys.exit(f"the answers differ: normal {normal} and rms {rms}, against numpy's {numpy_normal} and {numpy_rms}")
    times = {"cofactor_seconds": seconds, "numpy_seconds": numpy_seconds, "ratio": numpy_seconds / seconds}
    print(json.dumps(vars(options) | times))


if __name__ == "__main__":
    main()
