"""Samples a slice through ring.vtu with `cofactor probe` and draws it. Needs numpy and matplotlib.

python examples/slice.py docs/slice.png [--cofactor PATH] [--remesh]
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

MESH = Path(__file__).with_name("ring.vtu")


def remesh() -> None:
    """Writes ring.vtu: a solid torus, finer around a hot spot, with made-up fields. Needs gmsh and meshio."""
    import gmsh
    import meshio

    hot_spot = np.array([0.8, 0.6, 0.0])
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.occ.addTorus(0, 0, 0, 1, 0.45)
    gmsh.model.occ.synchronize()
    gmsh.model.mesh.setSizeCallback(
        lambda _d, _t, x, y, z, _s: min(0.22, 0.06 + 0.2 * np.linalg.norm(hot_spot - (x, y, z)))
    )
    gmsh.model.mesh.generate(3)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = coordinates.reshape(-1, 3)[np.argsort(tags)].astype(np.float32)
    cells = gmsh.model.mesh.getElementsByType(4)[1].reshape(-1, 4).astype(np.int32) - 1
    gmsh.finalize()
    distance = np.linalg.norm(points - hot_spot, axis=1)
    temperature = 320 + 130 * np.exp(-0.9 * distance) + 25 * np.cos(9 * distance) * np.exp(-1.2 * distance)
    velocity = np.cross(np.array([0, 0, 1], np.float32), points)
    fields = {"temperature": temperature.astype(np.float32), "velocity": velocity}
    meshio.write(MESH, meshio.Mesh(points, [("tetra", cells)], point_data=fields))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("--cofactor", default="cofactor", help="the command to run")
    parser.add_argument("--remesh", action="store_true", help="write ring.vtu anew first")
    options = parser.parse_args()
    if options.remesh:
        remesh()

    x, y = np.meshgrid(np.linspace(-1.5, 1.5, 1000), np.linspace(-1.5, 1.5, 1000))
    with tempfile.TemporaryDirectory() as folder:
        points, values, found = (Path(folder, name) for name in ("points.npy", "values.npy", "cells.npy"))
        np.save(points, np.column_stack([x.ravel(), y.ravel(), np.full(x.size, 0.05)]))
        probe = [options.cofactor, "probe", MESH, points, "--field", "temperature", "-o", values, "--cells", found]
        subprocess.run(probe, check=True)
        temperature, cells = np.load(values).reshape(x.shape), np.load(found).reshape(x.shape)

    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4), layout="constrained")
    extent = (-1.5, 1.5, -1.5, 1.5)
    figure.colorbar(left.imshow(temperature, cmap="inferno", origin="lower", extent=extent), shrink=0.8)
    shuffled = np.random.default_rng(0).random(cells.max() + 1)
    right.imshow(np.where(cells < 0, np.nan, shuffled[cells]), cmap="GnBu", vmin=-0.2, origin="lower", extent=extent)
    for axes, title in ((left, "temperature at z = 0.05"), (right, "the cell of each point")):
        axes.set_title(title)
        axes.set_axis_off()
    figure.savefig(options.picture, dpi=100)


if __name__ == "__main__":
    main()
