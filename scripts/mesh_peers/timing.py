"""Times the reading of about a million cells in each format, beside the faster of VTK and meshio where they read it."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import meshio
import numpy as np
import readings
import samples
from vtkmodules.vtkCommonDataModel import VTK_TETRA, VTK_TRIANGLE


def grid(cell_type: int, blocks: int, name: str, width: int) -> meshio.Mesh:
    made = samples.vtk_grid(cell_type, blocks)
    points = np.asarray(made.GetPoints().GetData()) + samples.RANDOM.uniform(0, 0.1, (made.GetNumberOfPoints(), 3))
    cells = np.asarray(made.GetCells().GetConnectivityArray()).reshape(-1, width).astype(np.int32)
    return meshio.Mesh(points, [(name, cells)], {"heat": points.sum(axis=1)})


def files(folder: Path) -> Iterator[Path]:
    solid, surface = grid(VTK_TETRA, 44, "tetra", 4), grid(VTK_TRIANGLE, 708, "triangle", 3)
    for name, mesh, options in (
        ("zlib.vtu", solid, {}),
        ("base64.vtu", solid, {"compression": None}),
        ("binary.vtk", solid, {}),
        ("binary-4.1.msh", solid, {"file_format": "gmsh"}),
        ("binary.stl", surface, {"binary": True}),
        ("binary.ply", surface, {}),
        ("text.obj", surface, {}),
    ):
        meshio.write(folder / name, mesh, **options)
        yield folder / name


def seconds(read: Callable[[Path], object], path: Path) -> float:
    """The least of three tries, or of fewer if they are slow."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 2:
        start = time.perf_counter()
        read(path)
        times.append(time.perf_counter() - start)
    return min(times)


def main(driver: str, folder: Path) -> None:
    print("| file | MB | Cofactor, s | fastest peer, s | ratio |\n|---|---|---|---|---|")
    for path in files(folder):
        ours = float(subprocess.check_output([driver, "--time", path]))
        if path.suffix in (".msh", ".obj"):
            peers = {"meshio": seconds(meshio.gmsh.read if path.suffix == ".msh" else meshio.read, path)}
        else:
            peers = {"VTK": seconds(lambda path: readings.vtk_reader(path).Update(), path)}
        if path.suffix in (".vtu", ".vtk"):
            peers["meshio"] = seconds(meshio.read, path)
        peer = min(peers, key=peers.__getitem__)
        size = path.stat().st_size / 1e6
        print(f"| {path.name} | {size:.0f} | {ours:.3f} | {peers[peer]:.3f} ({peer}) | {peers[peer] / ours:.1f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
