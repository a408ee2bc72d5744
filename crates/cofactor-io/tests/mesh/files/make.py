"""Has VTK, meshio and NumPy write the two meshes of the tests. Those with "typed" in their names are not made here."""

from pathlib import Path

import meshio
import numpy as np
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

HERE = Path(__file__).parent
POINTS = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1.5, 1.25, 0.75]])
TETRAHEDRA = np.array([[0, 1, 2, 3], [1, 2, 3, 4]], np.int32)
TRIANGLES = np.array([[0, 1, 2], [2, 3, 4]], np.int32)
FLOW = POINTS * 0.1
LOAD = np.array([-2.5, 7.0])

solid = meshio.Mesh(POINTS, [("tetra", TETRAHEDRA)], {"flow": FLOW}, {"load": [LOAD]})
solid.write(HERE / "solid_lzma.vtu", compression="lzma")
solid.write(HERE / "solid_22.msh", "gmsh22", binary=True)
solid.write(HERE / "solid_41.msh", "gmsh", binary=True)
for name, binary in (("text", False), ("binary", True)):
    with np.printoptions(legacy="1.25"):
        meshio.gmsh.write(HERE / f"solid_40_{name}.msh", solid, "4.0", binary=binary)
np.savez_compressed(HERE / "solid_packed.npz", points=POINTS, cells=TETRAHEDRA, flow=FLOW, load=LOAD)
np.savez(HERE / "solid_plain.npz", vertices=POINTS, tetrahedra=TETRAHEDRA, flow=FLOW, load=LOAD)

reader = vtkXMLUnstructuredGridReader(file_name=str(HERE / "solid_lzma.vtu"))
reader.Update()
grid = reader.GetOutput()
grid.GetPointData().GetArray("flow").SetComponentName(1, "north")
for name, settings in {
    "text": {"data_mode": 0},
    "base64": {"data_mode": 1, "compressor_type": 0},
    "zlib": {"block_size": 64},
    "lz4_raw": {"compressor_type": 2, "encode_appended_data": False},
    "big_endian_raw": {"compressor_type": 0, "encode_appended_data": False, "byte_order": 0, "header_type": 64},
}.items():
    writer = vtkXMLUnstructuredGridWriter(file_name=str(HERE / f"solid_{name}.vtu"), **settings)
    writer.SetInputData(grid)
    writer.Write()
for version in (42, 51):
    legacy = vtkUnstructuredGridWriter(file_name=str(HERE / f"solid_{version}.vtk"), file_type=2, file_version=version)
    legacy.SetInputData(grid)
    legacy.Write()

surface = meshio.Mesh(POINTS, [("triangle", TRIANGLES)])
surface.write(HERE / "surface_binary.stl", binary=True)
surface.write(HERE / "surface_binary.ply", binary=True)
