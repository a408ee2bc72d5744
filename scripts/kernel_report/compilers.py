"""NVIDIA's compilers, with their results cached by content."""

import ctypes
import functools
import hashlib
import os
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
KERNELS = ROOT / "kernels"


class CompileError(Exception):
    pass


def run(*command: str | Path) -> str:
    done = subprocess.run(command, check=False, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        raise CompileError(f"{Path(command[0]).name}: {done.stdout}")
    return done.stdout


@functools.cache
def tool(name: str) -> Path:
    return Path(subprocess.check_output([ROOT / "scripts/cuda-tools", name], text=True).strip())


@functools.cache
def sources() -> dict[str, str]:
    return {str(path.relative_to(KERNELS)): path.read_text() for path in sorted(KERNELS.rglob("*.*"))}


def copy_of_sources(folder: Path) -> Path:
    """Compiling a copy keeps the cache true when a file is edited during a run."""
    for name, text in sources().items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def cached(key: Sequence[object], make: Callable[[Path], str]) -> str:
    """What `make` returns, given a scratch folder. A tool's path holds its version, so it belongs in the key."""
    folder = Path(os.environ.get("COFACTOR_TOOLS", ROOT / "target/tools")) / "kernel-report"
    path = folder / hashlib.sha256(repr(key).encode()).hexdigest()
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            result = Path(scratch, "result")
            result.write_text(make(Path(scratch)))
            result.rename(path)
    return path.read_text()


def nvcc(source: str, options: list[str], architecture: int) -> str:
    """The PTX."""
    command = [
        str(tool("nvcc") / "bin/nvcc"),
        "--ptx",
        f"-arch=compute_{architecture}",
        "-Werror=all-warnings",
        *options,
    ]

    def make(scratch: Path) -> str:
        (scratch / "unit.cu").write_text(source)
        run(*command, "-I", copy_of_sources(scratch), scratch / "unit.cu", "-o", scratch / "unit.ptx")
        return (scratch / "unit.ptx").read_text()

    return cached([command, source, sources()], make)


def ptxas(ptx: str, architecture: int, disassemble: bool) -> str:
    """The log, then the SASS if it is wanted."""
    binaries = tool("nvcc") / "bin"

    def make(scratch: Path) -> str:
        (scratch / "unit.ptx").write_text(ptx)
        cubin = scratch / "unit.cubin"
        log = run(
            binaries / "ptxas", "-v", "--fmad=false", f"-arch=sm_{architecture}", scratch / "unit.ptx", "-o", cubin
        )
        return log + (run(binaries / "nvdisasm", "--print-code", cubin) if disassemble else "")

    return cached([binaries, ptx, architecture, disassemble], make)


@functools.cache
def load_nvrtc(major: int) -> ctypes.CDLL:
    folder = tool(f"nvrtc-{major}")
    # NVRTC opens its builtins by name alone, so they must be loaded already.
    ctypes.CDLL(str(next(folder.glob("libnvrtc-builtins.so.*"))))
    return ctypes.CDLL(str(folder / f"libnvrtc.so.{major}"))


def nvrtc(major: int, source: str, options: list[str], product: str) -> str:
    """The `product` is "PTX" or "ProgramLog"."""

    def make(scratch: Path) -> str:
        library, program = load_nvrtc(major), ctypes.c_void_p()

        def read(what: str) -> str:
            size = ctypes.c_size_t()
            getattr(library, f"nvrtcGet{what}Size")(program, ctypes.byref(size))
            text = ctypes.create_string_buffer(size.value)
            getattr(library, f"nvrtcGet{what}")(program, text)
            return text.value.decode()

        arguments = [option.encode() for option in [*options, f"-I{copy_of_sources(scratch)}"]]
        library.nvrtcCreateProgram(ctypes.byref(program), source.encode(), b"unit.cu", 0, None, None)
        try:
            if library.nvrtcCompileProgram(program, len(arguments), (ctypes.c_char_p * len(arguments))(*arguments)):
                raise CompileError(f"NVRTC {major}: {read('ProgramLog')}")
            return read(product)
        finally:
            library.nvrtcDestroyProgram(ctypes.byref(program))

    return cached([tool(f"nvrtc-{major}"), source, options, product, sources()], make)
