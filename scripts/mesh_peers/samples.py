"""Has VTK, meshio, Gmsh and NumPy write meshes in every way they offer. Each function yields the paths."""

from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import gmsh
import meshio
import numpy as np
from vtkmodules import vtkCommonCore as core
from vtkmodules import vtkCommonDataModel as model
from vtkmodules import vtkFiltersSources as sources
from vtkmodules import vtkIOGeometry, vtkIOLegacy, vtkIOPLY, vtkIOXML
from vtkmodules.util import numpy_support
from vtkmodules.vtkFiltersCore import vtkAppendFilter

numpy_to_vtk: Callable[..., Any] = numpy_support.numpy_to_vtk
RANDOM = np.random.default_rng(1)
NUMBER_TYPES = ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8")


def add_fields(data: Any) -> Any:
    """Arrays of every type and in every role, with names that need escaping, metadata, bits and strings."""
    for arrays, rows in (
        (data.GetPointData(), data.GetNumberOfPoints()),
        (data.GetCellData(), data.GetNumberOfCells()),
    ):

        def array(name: str, dtype: str, width: int, rows: int = rows) -> Any:
            made = numpy_to_vtk(RANDOM.uniform(0 if dtype[0] == "u" else -99, 99, (rows, width)).astype(dtype), deep=1)
            made.SetName(name)
            return made

        for index, dtype in enumerate(NUMBER_TYPES):
            arrays.AddArray(array(f"{dtype} 100% más", dtype, 1 + index % 4))
        arrays.SetScalars(array("colour", "u1", 3) if arrays.IsA("vtkPointData") else array("scalars", "f8", 2))
        arrays.SetVectors(array("vectors", "f8", 3))
        arrays.SetNormals(array("normals", "f4", 3))
        arrays.SetTCoords(array("texture", "f4", 2))
        arrays.SetTensors(array("tensors", "f8", 9 if arrays.IsA("vtkPointData") else 6))
        arrays.GetVectors().SetComponentName(1, "second one")
        arrays.GetVectors().GetRange(-1)
        ids, bits, strings = core.vtkIdTypeArray(), core.vtkBitArray(), core.vtkStringArray()
        for row in range(rows):
            ids.InsertNextValue(3 * row)
            bits.InsertNextValue(row % 3 == 0)
            strings.InsertNextValue("some words " * (row % 9))
        for name, made in (("ids", ids), ("bits", bits), ("strings", strings)):
            made.SetName(name)
            arrays.AddArray(made)
        arrays.SetGlobalIds(ids)
    time = numpy_to_vtk(np.array([1.5]), deep=1)
    time.SetName("TimeValue")
    data.GetFieldData().AddArray(time)
    return data


def vtk_grid(cell_type: int, blocks: int = 1) -> Any:
    source = sources.vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetBlocksDimensions(blocks, blocks, blocks)
    source.Update()
    return source.GetOutput()


def vtk_poly_data() -> Any:
    data = model.vtkPolyData()
    data.SetPoints(core.vtkPoints())
    data.GetPoints().SetData(numpy_to_vtk(RANDOM.normal(size=(9, 3)), deep=1))
    data.AllocateEstimate(9, 5)
    for cell_type, size in ((1, 1), (2, 3), (3, 2), (4, 4), (5, 3), (9, 4), (7, 6), (6, 5)):
        data.InsertNextCell(cell_type, size, RANDOM.permutation(9)[:size].tolist())
    return data


def write(writer: Any, data: Any, path: Path, **settings: object) -> Path:
    if data.IsA("vtkAlgorithm"):
        writer.SetInputConnection(data.GetOutputPort())
    else:
        writer.SetInputData(data)
    writer.SetFileName(str(path))
    for name, value in settings.items():
        getattr(writer, f"Set{name}")(value)
    if writer.Write() == 0:
        raise ValueError(f"VTK cannot write {path}")
    return path


def by_vtk(folder: Path) -> Iterator[Path]:
    grid_writer = vtkIOXML.vtkXMLUnstructuredGridWriter
    grid, poly = add_fields(vtk_grid(model.VTK_TETRA, 2)), add_fields(vtk_poly_data())
    yield write(grid_writer(), grid, folder / "default.vtu")
    yield write(grid_writer(), grid, folder / "ascii.vtu", DataMode=0)
    for (mode, encode), packing, header, order in product(((1, 1), (2, 0), (2, 1)), range(4), (32, 64), (0, 1)):
        path = folder / f"mode{mode}-base64{encode}-compressor{packing}-header{header}-order{order}.vtu"
        settings = {"DataMode": mode, "EncodeAppendedData": encode, "CompressorType": packing, "HeaderType": header}
        yield write(grid_writer(), grid, path, ByteOrder=order, BlockSize=512, IdType=header, **settings)
    for mode in range(3):
        yield write(vtkIOXML.vtkXMLPolyDataWriter(), poly, folder / f"mode{mode}.vtp", DataMode=mode)
        sphere, pieces = sources.vtkSphereSource(), vtkAppendFilter()
        pieces.SetInputConnection(sphere.GetOutputPort())
        yield write(grid_writer(), pieces, folder / f"pieces{mode}.vtu", DataMode=mode, NumberOfPieces=3)
    kinds = {
        f"type{kind}": vtk_grid(kind) for kind in (3, 5, 9, *range(12, 17), *range(21, 28), 29, 35, 37, 42, 71, 79)
    }
    for name, data in kinds.items():
        yield write(grid_writer(), data, folder / f"{name}.vtu")
    for (name, data), version, mode in product({"grid": grid, "poly": poly, **kinds}.items(), (42, 51), (1, 2)):
        writer = vtkIOLegacy.vtkPolyDataWriter() if name == "poly" else vtkIOLegacy.vtkUnstructuredGridWriter()
        yield write(
            writer, data, folder / f"{name}-version{version}-mode{mode}.vtk", FileVersion=version, FileType=mode
        )


def surfaces_by_vtk(folder: Path) -> Iterator[Path]:
    sphere = sources.vtkSphereSource()
    for mode in (1, 2):
        yield write(vtkIOGeometry.vtkSTLWriter(), sphere, folder / f"sphere{mode}.stl", FileType=mode)
    sphere.LatLongTessellationOn()
    for mode, order in ((1, 0), (2, 0), (2, 1)):
        yield write(
            vtkIOPLY.vtkPLYWriter(), sphere, folder / f"sphere{mode}{order}.ply", FileType=mode, DataByteOrder=order
        )
    yield write(vtkIOGeometry.vtkOBJWriter(), sphere, folder / "sphere.obj")


def random_mesh(**sizes: int) -> Any:
    """A meshio mesh with five cells of each named type, which has the given number of vertices."""
    cells = [
        (name, np.array([RANDOM.permutation(12)[:size] for _ in range(5)], np.int32)) for name, size in sizes.items()
    ]
    point_data = {"heat": RANDOM.normal(size=12), "flow": RANDOM.normal(size=(12, 3))}
    return meshio.Mesh(RANDOM.normal(size=(12, 3)), cells, point_data, {"load": [RANDOM.normal(size=5) for _ in cells]})


def by_meshio(folder: Path) -> Iterator[Path]:
    def written(name: str, mesh: Any, file_format: str | None = None, **options: object) -> Path:
        meshio.write(folder / name, mesh, file_format, **options)
        return folder / name

    solid = random_mesh(line=2, triangle=3, tetra=4, hexahedron=8, tetra10=10)
    faces, triangles = random_mesh(triangle=3, quad=4, polygon=6), random_mesh(triangle=3)
    faces.cell_data.clear()
    del faces.point_data["flow"]
    yield written("meshio-ascii.vtu", solid, binary=False)
    for packing, header in product((None, "zlib", "lzma"), ("UInt32", "UInt64")):
        yield written(f"meshio-{packing}-{header}.vtu", solid, compression=packing, header_type=header)
    # meshio cannot read back element data on several types of cell.
    elements = meshio.Mesh(solid.points, solid.cells[:4], solid.point_data)
    for binary in (False, True):
        for version in ("vtk42", "vtk51"):
            yield written(f"meshio-{version}-{binary}.vtk", solid, version, binary=binary)
        yield written(f"meshio-{binary}.ply", faces, binary=binary)
        yield written(f"meshio-{binary}.stl", triangles, binary=binary)
        # Without this, meshio writes "np.float64(0.5)" for 0.5, which no program reads back.
        with np.printoptions(legacy="1.25"):
            yield written(f"meshio-22-{binary}.msh", elements, "gmsh22", binary=binary)
            yield written(f"meshio-41-{binary}.msh", random_mesh(tetra=4), "gmsh", binary=binary)
            meshio.gmsh.write(path := folder / f"meshio-40-{binary}.msh", random_mesh(tetra=4), "4.0", binary=binary)
            yield path
    yield written("meshio.obj", faces)
    yield written("meshio.off", triangles)


def by_numpy(folder: Path, mesh: Any) -> Iterator[Path]:
    arrays = {"points": np.asfortranarray(mesh.points), "cells": mesh.cells[0].data, **mesh.point_data}
    arrays |= {name: blocks[0] for name, blocks in mesh.cell_data.items()}
    np.savez(folder / "plain.npz", **arrays)
    np.savez_compressed(folder / "packed.npz", **arrays)
    (folder / "arrays").mkdir()
    for name, array in arrays.items():
        np.save(folder / "arrays" / name, array)
    return (folder / name for name in ("plain.npz", "packed.npz", "arrays"))


def set_gmsh_options(**options: float) -> None:
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)


def build_gmsh_model(order: int, mixed: bool) -> None:
    """A cube of tetrahedra. If `mixed`, it has pyramids too, and stands beside hexahedra and wedges."""
    gmsh.clear()
    shapes = gmsh.model.occ
    shapes.addBox(0, 0, 0, 1, 1, 1)
    squares = [shapes.addRectangle(x, 0, 0, 1, 1) for x in (2, 4) if mixed]
    for square in squares:
        shapes.extrude([(2, square)], 0, 0, 1, [1], recombine=True)
    shapes.synchronize()
    for surface in [1, squares[0]] if mixed else []:
        gmsh.model.mesh.setRecombine(2, surface)
    for dimension in range(4):
        gmsh.model.addPhysicalGroup(
            dimension, [tag for _, tag in gmsh.model.getEntities(dimension)], 10 + dimension, "a b"
        )
    set_gmsh_options(MeshSizeMin=1, MeshSizeMax=1)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(order)


def gmsh_versions(folder: Path, name: str, older: tuple[float, ...] = ()) -> Iterator[Path]:
    """Sets each version and encoding in turn, and yields a path to write to. Gmsh writes `older` ones only as text."""
    for version, binary in (*product((2.2, 4.1), (0, 1)), *((version, 0) for version in older)):
        set_gmsh_options(MshFileVersion=version, Binary=binary)
        yield folder / f"gmsh-{name}-{version}-{binary}.msh"
