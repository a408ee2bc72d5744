"""Writes the same 40 points with real writers. Needs numpy, pandas, pypcd4 and laspy[lazrs]."""

from pathlib import Path

import laspy
import numpy as np
import pandas as pd
from pypcd4 import Encoding, PointCloud

HERE = Path(__file__).parent
INDEX = np.arange(40)
POINTS = np.stack([INDEX / 4, 100.0 - INDEX % 7, INDEX % 3 / 8 - 2], axis=1)

for name, point_format in [("1.las", 1), ("7.las", 7), ("3.laz", 3), ("8.laz", 8)]:
    header = laspy.LasHeader(point_format=point_format, version="1.2" if point_format < 6 else "1.4")
    header.scales, header.offsets = np.array([0.25, 0.5, 0.125]), np.array([0.0, 90.0, -1.0])
    if point_format == 8:
        header.add_extra_dim(laspy.ExtraBytesParams("range", "u2"))
    las = laspy.LasData(header)
    las.x, las.y, las.z = POINTS.T
    las.intensity = INDEX
    if point_format >= 6:
        las.evlrs = laspy.vlrs.vlrlist.VLRList([laspy.VLR("note", 1, "", b"after the points")])
    las.write(HERE / f"format_{name}")

cloud = PointCloud.from_points([INDEX, *POINTS.T], ("intensity", "x", "y", "z"), (np.uint16, *[np.float32] * 3))
for encoding in [Encoding.ASCII, Encoding.BINARY, Encoding.BINARY_COMPRESSED]:
    cloud.save(HERE / f"{encoding.value}.pcd", encoding)

np.savez(HERE / "unnamed.npz", POINTS.astype(np.float32))
np.savez_compressed(HERE / "packed.npz", colors=POINTS * 0, points=POINTS.reshape(5, 8, 3))
np.save(HERE / "grid_fortran.npy", np.asfortranarray(POINTS.reshape(2, 4, 5, 3)))
pd.DataFrame(POINTS).to_csv(HERE / "numbered.csv")
pd.DataFrame(POINTS, columns=["x", "y", "z"]).to_csv(HERE / "named.csv.gz", compression={"method": "gzip", "mtime": 0})
