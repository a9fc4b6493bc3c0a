"""The files that `analyse --out` writes."""

import csv
from collections.abc import Iterable
from pathlib import Path

import meshio
import numpy as np

from assessment.analysis.curves import Cycle, deflections, load_curves, quantities, sampled_cycles
from assessment.analysis.fields import Stage, stage_fields
from assessment.fe.block_test import BlockTest, Progress
from assessment.fe.model import Model
from basewatch.analysis import pictures
from basewatch.out_folder import writing_into

FILES = (
    *("load-deflection.png", "load-deflection.csv", "deflection-cycles.png", "deflection-cycles.csv"),
    *("cracks.png", "damage.png", "as-built.vtu", "first-cycle.vtu", "last-cycle.vtu", "residual.vtu"),
)
DPI = 130


def export(kind: str, block_test: BlockTest, folder: Path, progress: Progress) -> None:
    """Write the curves, maps and meshes of an FE analysis into `folder`.

    Every file named in `FILES` is removed first, so that the folder never mixes two models.
    """
    load, deflection = quantities(kind, block_test)
    curves, cycles = load_curves(block_test, progress), sampled_cycles(block_test)
    stages = _stages(block_test, cycles)
    progress("Drawing")
    with writing_into(folder):
        for name in FILES:
            (folder / name).unlink(missing_ok=True)
        pictures.load_deflection(block_test, curves, load, deflection).savefig(
            folder / "load-deflection.png", dpi=DPI
        )
        rows = [
            (curve.cycles, deflection.factor * displacement, load.factor * force)
            for curve in curves
            for displacement, force in zip(curve.pushover.displacements, curve.pushover.loads, strict=True)
        ]
        _write_csv(folder / "load-deflection.csv", ("cycles", deflection.key, load.key), rows)
        pictures.cracks(block_test.model, stages).savefig(folder / "cracks.png", dpi=DPI)
        for stage in stages:
            write_vtu(folder / f"{stage.name}.vtu", block_test.model, stage)
        if cycles:
            pictures.deflection_cycles(block_test, cycles, deflection).savefig(
                folder / "deflection-cycles.png", dpi=DPI
            )
            points = [
                (cycle.cycles, cycle.block, deflection.factor * peak, deflection.factor * rest)
                for cycle, peak, rest in zip(cycles, *deflections(block_test, cycles), strict=True)
            ]
            headings = "cycles", "block", f"peak_{deflection.key}", f"rest_{deflection.key}"
            _write_csv(folder / "deflection-cycles.csv", headings, points)
            pictures.damage(block_test).savefig(folder / "damage.png", dpi=DPI)


def _stages(block_test: BlockTest, cycles: list[Cycle]) -> list[Stage]:
    stages = [
        Stage("as-built", "As built, at its capacity", block_test.as_built.state, block_test.as_built.peak)
    ]
    if cycles:
        first, last = cycles[0], cycles[-1]
        stages.append(Stage("first-cycle", "At the maximum load of the first cycle", first.state, first.peak))
        title = f"At the maximum load of cycle {max(last.cycles, 1):,.0f}"
        stages.append(Stage("last-cycle", title, last.state, last.peak, block_test.end))
    if block_test.blocks and (residual := block_test.residual):
        stages.append(
            Stage(
                "residual", "After the blocks, at its capacity", residual.state, residual.peak, block_test.end
            )
        )
    return stages


def _write_csv(path: Path, headings: Iterable[str], rows: Iterable[Iterable[float]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([headings, *([f"{value:.9g}" for value in row] for row in rows)])


def write_vtu(path: Path, model: Model, stage: Stage) -> None:
    """Write the mesh with a stage's displacements and fields, for ParaView.

    Points and displacements get a z of zero, because ParaView needs three coordinates to warp a mesh.
    """
    flat = ((0, 0), (0, 1))
    meshio.Mesh(
        np.pad(model.mesh.nodes, flat),
        [("quad", model.mesh.quads)],
        point_data={"displacement_mm": np.pad(stage.solution.u[model.dofs], flat)},
        cell_data={name: [np.array(values)] for name, values in stage_fields(model, stage).items()},
    ).write(path, "vtu")
