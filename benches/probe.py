"""Times `Probe` against VTK's probe filter and libigl's in_element on the same meshes, points and cores.

Needs numpy, scipy, vtk and libigl. Every time includes building the search structure and leaves out files. Each
peer's answers are compared with Cofactor's, so that a time is never quoted for different work.
"""

import argparse
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import igl
import numpy as np
import vtk
from numpy.typing import NDArray
from scipy.spatial import ConvexHull
from vtk.util import numpy_support

ROOT = Path(__file__).resolve().parent.parent
POST = ROOT.parent / "shared/data/tet/post.vtk"
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass
class Case:
    name: str
    vertices: Floats
    cells: Indices
    field: Floats
    points: Floats


@dataclass
class Answer:
    seconds: float
    cpu_seconds: float
    inside: NDArray[np.bool_]
    cells: Indices | None = None
    values: Floats | None = None


@dataclass
class PeerResult:
    name: str
    seconds: float | None  # None where it passed the time limit
    cpu_seconds: float | None = None
    taken_in: int = 0
    lost: int = 0


def post_case(count: int, random: np.random.Generator) -> Case:
    reader = vtk.vtkUnstructuredGridReader()
    reader.SetFileName(str(POST))
    reader.Update()
    grid = reader.GetOutput()
    vertices = numpy_support.vtk_to_numpy(grid.GetPoints().GetData()).astype(np.float64)
    cells = numpy_support.vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 4).astype(np.int64)
    field = numpy_support.vtk_to_numpy(grid.GetPointData().GetArray("Pressure")).astype(np.float64)
    return Case("post.vtk", vertices, cells, field, random.uniform(vertices.min(0), vertices.max(0), (count, 3)))


def graded_cases(cell_count: int, count: int, random: np.random.Generator) -> Iterator[Case]:
    """A hollow ball of jittered shells whose radii, and so whose cells, grow from 1e-6 to 1."""
    around = round(1300 * (cell_count / 1e6) ** (2 / 3))
    height, turn = 1 - (2 * np.arange(around) + 1) / around, np.arange(around) * np.pi * (3 - 5**0.5)
    sphere = np.column_stack([np.sqrt(1 - height**2) * np.cos(turn), np.sqrt(1 - height**2) * np.sin(turn), height])
    # Cutting each prism in the order of its vertex numbers makes neighbours agree on their diagonals.
    a, b, c = np.sort(ConvexHull(sphere).simplices, axis=1).T
    up_a, up_b, up_c = a + around, b + around, c + around
    shell = np.array([[a, b, c, up_c], [a, b, up_b, up_c], [a, up_a, up_b, up_c]]).transpose(2, 0, 1).reshape(-1, 4)
    shells = -(-cell_count // len(shell))
    cells = (shell + around * np.arange(shells)[:, None, None]).reshape(-1, 4).astype(np.int64)
    level = np.arange(shells + 1)[:, None] + random.uniform(-0.25, 0.25, (shells + 1, around))
    centre = np.array([0.3, 0.2, 0.1])
    vertices = (10 ** (6 * level / shells - 6)[..., None] * sphere).reshape(-1, 3) + centre
    mesh = (vertices, cells, level.ravel())
    yield Case("graded, even points", *mesh, random.uniform(vertices.min(0), vertices.max(0), (count, 3)))
    directions = random.normal(size=(count, 3))
    radii = 10 ** random.uniform(-6, 0, count) / np.linalg.norm(directions, axis=1)
    yield Case("graded, graded points", *mesh, directions * radii[:, None] + centre)


def run_libigl(case: Case) -> Answer:
    start, cpu = time.perf_counter(), time.process_time()
    tree = igl.AABB()
    tree.init(case.vertices, case.cells)
    cells = igl.in_element(case.vertices, case.cells, case.points, tree)
    return Answer(time.perf_counter() - start, time.process_time() - cpu, cells >= 0, cells=cells)


def run_vtk(locator: str | None, case: Case) -> Answer:
    vtk.vtkSMPTools().SetBackend("STDThread")
    vtk.vtkSMPTools().Initialize(len(os.sched_getaffinity(0)))
    grid, cloud, cells = vtk.vtkUnstructuredGrid(), vtk.vtkPolyData(), vtk.vtkCellArray()
    for data, coordinates in ((grid, case.vertices), (cloud, case.points)):
        points = vtk.vtkPoints()
        points.SetData(numpy_support.numpy_to_vtk(coordinates))
        data.SetPoints(points)
    cells.SetData(4, numpy_support.numpy_to_vtkIdTypeArray(case.cells.ravel(), deep=True))
    grid.SetCells(vtk.VTK_TETRA, cells)
    field = numpy_support.numpy_to_vtk(case.field)
    field.SetName("field")
    grid.GetPointData().AddArray(field)
    probe = vtk.vtkProbeFilter()
    probe.SetInputData(cloud)
    probe.SetSourceData(grid)
    if locator:
        probe.SetCellLocator(getattr(vtk, locator)())
    start, cpu = time.perf_counter(), time.process_time()
    probe.Update()
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu
    inside, values = (
        numpy_support.vtk_to_numpy(probe.GetOutput().GetPointData().GetArray(name)).copy()
        for name in ("vtkValidPointMask", "field")
    )
    return Answer(seconds, cpu_seconds, inside != 0, values=values)


PEERS: dict[str, Callable[[Case], Answer]] = {
    "libigl in_element": run_libigl,
    "VTK probe filter": partial(run_vtk, None),
    "VTK probe filter, cell tree": partial(run_vtk, "vtkCellTreeLocator"),
}


def time_peer(name: str, case: Case, ours: Answer, repeats: int, limit: float) -> PeerResult:
    answers = []
    for _ in range(repeats):
        # A process of its own, so that it can be stopped and keeps no search structure from the run before.
        with multiprocessing.get_context("fork").Pool(1) as pool:
            try:
                answers.append(pool.apply_async(PEERS[name], [case]).get(limit))
            except multiprocessing.TimeoutError:
                break
    if not answers:
        return PeerResult(name, None)
    best = min(answers, key=lambda answer: answer.seconds)
    both = best.inside & ours.inside
    if best.cells is not None and ours.cells is not None:
        same = best.cells[both] == ours.cells[both]
    else:
        assert best.values is not None and ours.values is not None
        same = np.abs(best.values[both] - ours.values[both]) <= 1e-3 * np.ptp(case.field)
    if not both.any() or same.mean() < 0.99 or (best.inside == ours.inside).mean() < 0.95:
        sys.exit(f"{name} did not compute what Cofactor did on {case.name}: {same.sum()} of {ours.inside.sum()} agree")
    taken_in, lost = int((best.inside & ~ours.inside).sum()), int((ours.inside & ~best.inside).sum())
    return PeerResult(name, best.seconds, best.cpu_seconds, taken_in, lost)


def run_cofactor(case: Case, repeats: int) -> tuple[Answer, dict[str, float]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        case.cells.astype(np.uint32).tofile(folder / "cells")
        for array in ("vertices", "field", "points"):
            getattr(case, array).tofile(folder / array)
        command = ["cargo", "bench", "--quiet", "--workspace", "--bench", "probe", "--", name]
        runs = [json.loads(subprocess.check_output(command, cwd=ROOT)) for _ in range(repeats)]
        figures: dict[str, float] = min(runs, key=lambda run: run["seconds"])
        cells = np.fromfile(folder / "found", np.uint32).astype(np.int64)
        values = np.fromfile(folder / "values")
    return Answer(figures["seconds"], figures["cpu_seconds"], cells < len(case.cells), cells, values), figures


def measure(case: Case, repeats: int, limit: float, peer_names: list[str]) -> dict[str, Any]:
    ours, figures = run_cofactor(case, repeats)
    peers = [time_peer(name, case, ours, repeats, limit) for name in peer_names]
    speedup = min(peer.seconds or limit for peer in peers) / ours.seconds
    sizes = {"case": case.name, "cells": len(case.cells), "points": len(case.points), "inside": int(ours.inside.sum())}
    return {**sizes, **figures, "peers": [asdict(peer) for peer in peers], "speedup": speedup}


def describe(result: dict[str, Any], limit: float) -> str:
    lines = [
        "{case}: {cells} cells, {points} points, {inside} inside".format(**result),
        "  {:30}{seconds:8.3f} s {cpu_seconds:7.2f} s of CPU   index {build_seconds:.3f} s, "
        "{peak_bytes_per_cell:.0f} bytes a cell at the peak".format("Cofactor", **result),
    ]
    for peer in result["peers"]:
        if peer["seconds"] is None:
            lines.append(f"  {peer['name']:30}stopped after {limit:g} s")
        else:
            row = "  {name:30}{seconds:8.3f} s {cpu_seconds:7.2f} s of CPU   took in {taken_in} outside, lost {lost}"
            lines.append(row.format(**peer))
    return "\n".join([*lines, f"  {result['speedup']:.1f} times the fastest peer"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=1_000_000)
    parser.add_argument("--cells", type=int, default=1_000_000, help="of the graded mesh")
    parser.add_argument("--repeats", type=int, default=3, help="the quickest run counts")
    parser.add_argument("--limit", type=float, default=20, help="seconds after which a peer is stopped")
    parser.add_argument("--peer", action="append", choices=list(PEERS), help="only this one; may be repeated")
    parser.add_argument("--json", action="store_true", help="print one JSON object for each case")
    options = parser.parse_args()
    random = np.random.default_rng(1)
    cases = list(graded_cases(options.cells, options.points, random))
    if POST.exists():
        cases.insert(0, post_case(options.points, random))
    else:
        print(f"SKIPPED post.vtk: {POST} is absent", file=sys.stderr)
    for case in cases:
        result = measure(case, options.repeats, options.limit, options.peer or list(PEERS))
        print(json.dumps(result) if options.json else describe(result, options.limit), flush=True)


if __name__ == "__main__":
    main()
