"""Writes the fixtures in this folder with NumPy itself, so that the reader is not tested only against its writer."""

from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
STACK = np.arange(24).reshape(4, 2, 3)

np.save(HERE / "f8.npy", STACK.astype("<f8"))
np.save(HERE / "f4_fortran_big_endian.npy", np.asfortranarray(STACK.astype(">f4")))
np.save(HERE / "i2_fortran.npy", np.asfortranarray(STACK.astype("<i2")))
np.save(HERE / "u1_vector.npy", STACK.astype("u1").ravel())
np.save(HERE / "f2_edges.npy", np.array([2.0**-24, 2.0**-14, -1.5, 65504, -np.inf, np.nan], "<f2"))
np.save(HERE / "records.npy", np.zeros(1, [("x", "f8"), ("y", "f8")]))
for major in (2, 3):
    with (HERE / f"version_{major}.npy").open("wb") as file:
        np.lib.format.write_array(file, STACK.astype("<f8"), version=(major, 0))
