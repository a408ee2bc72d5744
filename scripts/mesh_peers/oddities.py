"""Files that bend their format, ghost cells, and foreign formats, each judged by a peer."""

import io
import re
import subprocess
from collections.abc import Iterator
from contextlib import redirect_stderr
from itertools import product
from pathlib import Path

import meshio
import numpy as np
import readings
import samples
from meshio._cli import main as meshio_command
from vtkmodules import vtkIOLegacy, vtkIOXML
from vtkmodules.vtkCommonDataModel import VTK_TETRA
from vtkmodules.vtkFiltersCore import vtkCellCenters, vtkProbeFilter

FILES = Path(__file__).resolve().parents[2] / "crates" / "cofactor-io" / "tests" / "mesh" / "files"
# A file, a text in it, and what replaces that. VTK reads each.
EDITS = (
    ("solid_text.vtu", "-2.5 7", "-2.5 7 9"),
    ("solid_text.vtu", 'format="ascii"', 'format="ASCII"'),
    ("solid_text.vtu", 'format="ascii"', ""),
    ("solid_text.vtu", "1.5 1.25 0.75", "1.5 1.25 0.75 8 8 8"),
    ("solid_text.vtu", "<Points>", f'<Points><DataArray type="Int8">{"0 " * 15}</DataArray></Points><Points>'),
    ("solid_typed.vtk", "POINTS", f"POINTS 5 float\n{'9 ' * 15}\nPOINTS"),
)
# meshio's name for each format that it writes without further packages, and the extension.
FOREIGN = {
    "abaqus": "inp", "avsucd": "avs", "dolfin-xml": "xml", "flac3d": "f3grid", "mdpa": "mdpa", "medit": "mesh",
    "nastran": "bdf", "netgen": "vol", "permas": "post", "su2": "su2", "tecplot": "dat", "tetgen": "node",
}  # fmt: skip


def bent_files(folder: Path) -> Iterator[Path]:
    for index, (name, old, new) in enumerate(EDITS):
        text = (FILES / name).read_text()
        if old not in text:
            raise ValueError(f"{name} has no {old}")
        (path := folder / f"bent{index}-{name}").write_text(text.replace(old, new, 1))
        yield path


def ghost_differences(driver: str, folder: Path) -> Iterator[tuple[Path, list[str]]]:
    """The tetrahedra that are kept must be those at whose centres VTK's probe finds a value."""
    for name, suffix in product(("vtkGhostType", "vtkGhostLevels"), (".vtu", ".vtk")):
        grid = samples.vtk_grid(VTK_TETRA, 2)
        centres = vtkCellCenters()
        centres.SetInputData(grid)
        centres.Update()
        marks = samples.numpy_to_vtk(np.resize([0, 1, 2, 4, 8, 16, 32, 34, 0], grid.GetNumberOfCells()).astype("u1"), 1)
        marks.SetName("marks")
        grid.GetCellData().AddArray(marks)
        path = folder / f"{name}{suffix}"
        if suffix == ".vtu":
            samples.write(vtkIOXML.vtkXMLUnstructuredGridWriter(), grid, path)
        else:
            samples.write(vtkIOLegacy.vtkUnstructuredGridWriter(), grid, path, FileVersion=42)
        # VTK knows levels only in files as old as they are.
        text = path.read_text().replace("marks", name).replace("Version 4.2", "Version 3.0")
        path.write_text(re.sub(r'(<VTKFile .*?version=)"[^"]*"', r'\1"0.1"', text))

        reader, probe = readings.vtk_reader(path), vtkProbeFilter()
        probe.SetInputData(centres.GetOutput())
        probe.SetSourceConnection(reader.GetOutputPort())
        probe.Update()
        theirs = np.asarray(probe.GetValidPoints()).tolist()
        ours = [int(cell) for cell in subprocess.check_output([driver, "--cells", path]).split()]
        yield path, [] if ours == theirs and 0 < len(ours) < grid.GetNumberOfCells() else ["the cells that are kept"]


def conversion_differences(driver: str, folder: Path) -> Iterator[tuple[Path, list[str]]]:
    """The command in each refusal must give the mesh back."""
    corners = np.vstack([np.zeros(3), np.eye(3)])
    for name, extension in FOREIGN.items():
        path, converted = folder / f"foreign.{extension}", folder / f"from-{name}.vtu"
        with redirect_stderr(io.StringIO()):
            meshio.write(path, meshio.Mesh(corners, [("tetra", np.array([[0, 1, 2, 3]]))]), name)
        refusal = subprocess.run([driver, path], capture_output=True, encoding="utf-8", check=False).stderr
        if not (advice := re.search(r"`meshio (.*) FILE OUT.vtu`", refusal)):
            yield path, [f"no advice in {refusal!r}"]
            continue
        meshio_command([*advice[1].split(), str(path), str(converted)])
        ours = readings.by_cofactor(driver, converted)
        is_same = np.array_equal(ours.vertices, corners) and ours.cells == [(VTK_TETRA, [0, 1, 2, 3])]
        yield path, [] if is_same else ["the converted mesh"]
