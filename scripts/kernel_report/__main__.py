"""Compiles every kernel with nvcc and both NVRTCs, fails on a spill, and prints registers, instructions and a model.

nvcc's PTX is assembled for sm_75, sm_80 and sm_90, and NVRTC 13's for sm_120. NVRTC 12 compiles for sm_70.
Results are cached by content under ${COFACTOR_TOOLS:-target/tools}/kernel-report.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from itertools import repeat

from . import compilers, listing
from .model import CARDS

ARCHITECTURES = [70, 75, 80, 90, 120]
MAIN_KERNELS = r"(cross[45]|det4|solve3|plane_from_points|barycentric3|ray_triangle|orient3|insphere)_f|probe"


@dataclass
class Kernel:
    name: str
    module: str
    source: str
    row_bytes: int
    resources: dict[int, listing.Resources] = field(default_factory=dict)
    code: dict[int, list[listing.Instruction]] = field(default_factory=dict)


def compile_module(kernels: list[Kernel], options: list[str], shown: str) -> list[Kernel]:
    source = "".join(dict.fromkeys(kernel.source for kernel in kernels))
    ptx = compilers.nvcc(source, options, 75)
    # Disassembling is slow, and only the tables need it.
    modelled = {card.architecture for card in CARDS if any(re.match(shown, kernel.name) for kernel in kernels)}
    reports = {number: compilers.ptxas(ptx, number, number in modelled) for number in (75, 80, 90)}
    reports[120] = compilers.ptxas(compilers.nvrtc(13, source, [*options, "-arch=compute_120"], "PTX"), 120, False)
    reports[70] = compilers.nvrtc(12, source, [*options, "-arch=sm_70", "--ptxas-options=-v"], "ProgramLog")
    for architecture, report in reports.items():
        resources, code = listing.resources(report), listing.kernels(report)
        for kernel in kernels:
            if kernel.name not in resources:
                raise compilers.CompileError(f"ptxas says nothing of {kernel.name} for sm_{architecture}")
            kernel.resources[architecture] = resources[kernel.name]
            if architecture in modelled:
                kernel.code[architecture] = code[kernel.name]
    return kernels


def compile_all(only: str, shown: str) -> list[Kernel]:
    package = ["--manifest-path", str(compilers.ROOT / "Cargo.toml"), "-p", "cofactor-testkernels"]
    catalogue = json.loads(subprocess.check_output(["cargo", "run", "--quiet", *package, "--no-default-features"]))
    modules = defaultdict(list)
    for entry in catalogue["kernels"]:
        if re.fullmatch(only, entry["module"]):
            modules[entry["module"]].append(Kernel(**entry))
    # Processes, as NVRTC 12 compiles one program at a time.
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        compiled = pool.map(compile_module, modules.values(), repeat(catalogue["options"]), repeat(shown))
        return [kernel for module in compiled for kernel in module]


def print_table(header: list[str], rows: list[list[object]]) -> None:
    cells = [header, *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    for name, *rest in cells:
        print("|", " | ".join([name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]), "|")
    print()


def print_registers(kernels: list[Kernel]) -> None:
    print("Registers, and instructions in the whole kernel for sm_80:\n")
    rows: list[list[object]] = [
        [kernel.name, *(kernel.resources[number].registers for number in ARCHITECTURES), len(kernel.code[80])]
        for kernel in kernels
    ]
    print_table(["kernel", *(f"sm_{number}" for number in ARCHITECTURES), "instructions"], rows)


def print_model(kernels: list[Kernel]) -> None:
    print("A model, not a measurement. For one row on the usual path: bytes moved, and SASS instructions for sm_80.")
    print("Then the most rows a second, in billions, that peak rates allow for resident data, and what limits them:\n")
    rows: list[list[object]] = []
    for kernel in kernels:
        if kernel.row_bytes:
            paths = {number: listing.usual_path(code) for number, code in kernel.code.items()}
            bounds = (card.bound(kernel.row_bytes, paths[card.architecture]) for card in CARDS)
            counts = [paths[80]["f32"], paths[80]["f64"], paths[80]["convert"], paths[80].total()]
            rows.append([kernel.name, kernel.row_bytes, *counts, *(f"{rate:.1f} {limit}" for rate, limit in bounds)])
    print_table(["kernel", "bytes", "f32", "f64", "convert", "all", *(card.name for card in CARDS)], rows)


def faults(kernel: Kernel) -> list[str]:
    found = []
    for number, used in kernel.resources.items():
        if used.spilled_bytes:
            found.append(f"{kernel.name} spills on sm_{number}: {used.spilled_bytes} bytes of stores and loads")
        # A row kernel has no array that should outlive unrolling, so a stack is a spill by another name.
        elif used.stack_bytes and kernel.row_bytes:
            found.append(f"{kernel.name} keeps {used.stack_bytes} bytes in local memory on sm_{number}")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(
        "scripts/kernel-report", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--only", metavar="REGEX", default="", help="compile only these forms or files, as in 'det.'")
    parser.add_argument("--all", action="store_true", help="print every kernel, not just the main ones")
    arguments = parser.parse_args()
    names_shown = "" if arguments.all or arguments.only else MAIN_KERNELS
    try:
        kernels = compile_all(arguments.only or ".*", names_shown)
    except (compilers.CompileError, subprocess.CalledProcessError, re.error) as error:
        sys.exit(f"kernel-report: {error}")
    if not kernels:
        parser.error(f"no form or file matches {arguments.only}")

    shown = [kernel for kernel in kernels if re.match(names_shown, kernel.name)]
    print_registers(shown)
    print_model(shown)
    found = [fault for kernel in kernels for fault in faults(kernel)]
    for fault in found:
        print(fault, file=sys.stderr)
    most, name = max((used.registers, kernel.name) for kernel in kernels for used in kernel.resources.values())
    print(f"{len(kernels)} kernels for {len(ARCHITECTURES)} architectures: {len(found)} spills; ", end="")
    print(f"at most {most} registers, in {name}")
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
