"""A machine with all 21 errors planted, worked out with 4x4 matrices and none of the product."""

import numpy as np
from scipy.spatial.transform import Rotation

SQUARENESS = {"EC0Y": 85.0, "EB0Z": -60.0, "EA0Z": 45.0}
ORIGIN, TOOL = np.array([-312.5, -207.25, -401.75]), 120.0
MOUNTING = {"machine": {"work_origin": ORIGIN.tolist(), "tool_length": TOOL}}


class PlantedMachine:
    def __init__(self, chain="XYZ", seed=1, reach=600, step=25, scale=1.0, backlash=0.0):
        random = np.random.default_rng(seed)
        self.chain, self.backlash = chain, backlash
        self.squareness = {name: scale * value for name, value in SQUARENESS.items()}
        self.positions = np.arange(-300.0 - reach, -300 + reach + 1, step)
        q = (self.positions[:, None] + 300) / 500
        self.tables = {}
        for axis in "XYZ":
            level, slope, wave, phase = random.uniform(-1, 1, (4, 6))
            shape = level + slope * q + 0.25 * wave * np.sin(9 * q + 3 * phase)
            self.tables[axis] = scale * shape * [50, 50, 50, 70, 70, 70]

    def write(self, folder):
        for axis, table in self.tables.items():
            names, columns = [f"E{way}{axis}" for way in "XYZABC"], list(table.T)
            if self.backlash:
                own = columns.pop("XYZ".index(axis))
                names.remove(f"E{axis}{axis}")
                names += [f"E{axis}{axis}+", f"E{axis}{axis}-"]
                columns += [own - self.backlash / 2, own + self.backlash / 2]
            rows, header = (
                np.column_stack([self.positions, *columns]),
                ",".join(["position", *names]),
            )
            np.savetxt(folder / f"{axis}.csv", rows, "%.6f", ",", header=header, comments="")
        lines = [
            f'chain = "{self.chain}"',
            "[squareness]",
            *(f"{k} = {v}" for k, v in self.squareness.items()),
        ]
        (folder / "mill.toml").write_text(
            "\n".join([*lines, "[axes]", *(f'{a} = "{a}.csv"' for a in "XYZ")])
        )
        return folder / "mill.toml"

    def error(self, positions, tool, headings=(0, 0, 0)):
        """`tool` leads from the gauge line to the point."""
        q = np.atleast_2d(positions)
        ec0y, eb0z, ea0z = (1e-6 * self.squareness[name] for name in SQUARENESS)
        ways = {"X": (1, 0, 0), "Y": (-ec0y, 1, 0), "Z": (eb0z, -ea0z, 1)}
        product = np.eye(4)
        for axis in self.chain:
            k = "XYZ".index(axis)
            errors = np.column_stack(
                [np.interp(q[:, k], self.positions, c) for c in self.tables[axis].T]
            )
            errors[:, k] -= self.backlash / 2 * np.asarray(headings)[..., k]
            link = np.tile(np.eye(4), (len(q), 1, 1))
            link[:, :3, :3] = Rotation.from_rotvec(1e-6 * errors[:, 3:]).as_matrix()
            link[:, :3, 3] = q[:, k, None] * ways[axis] + 1e-3 * errors[:, :3]
            product = product @ link
        points = np.broadcast_to(tool, q.shape)
        return np.einsum("nij,nj->ni", product[:, :3, :3], points) + product[:, :3, 3] - q - points

    def cut(self, points, normals, radius=5.0, corner=5.0):
        """Where the cutter really cuts, when it is led along these places of a solid."""
        sideways = normals * [1, 1, 0]
        lengths = np.linalg.norm(sideways, axis=1, keepdims=True)
        offsets = -(radius - corner) * sideways / np.maximum(lengths, 0.01) + [0, 0, corner]
        tips = points + corner * normals - offsets
        return points + self.error(ORIGIN + tips + [0, 0, TOOL], offsets - [0, 0, TOOL])
