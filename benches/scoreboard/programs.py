"""Builds the programs that race, each when it is first needed."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PEERS = ROOT / "benches/peers"
TOOLS = Path(os.environ.get("COFACTOR_TOOLS", ROOT / "target/tools")).resolve()
# One choice of packages gives one set of features, so the kernels are compiled once for all programs and the tests.
OURS = ["--release", "--workspace", "--bench", "contestant"]


class Unavailable(Exception):
    """A peer cannot be had on this machine, so its lines are skipped."""


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def cargo(name: str, arguments: list[str], environment: dict[str, str] | None = None) -> Path:
    command = ["cargo", "build", "--message-format=json-render-diagnostics", *arguments]
    lines = subprocess.check_output(command, cwd=ROOT, env=os.environ | (environment or {}), text=True).splitlines()
    built = [Path(message["executable"]) for message in map(json.loads, lines) if message.get("executable")]
    return next(path for path in built if re.fullmatch(rf"{name}(-[0-9a-f]+)?", path.stem))


@cache
def contestant() -> Path:
    return cargo("contestant", OURS)


@cache
def command() -> Path:
    return cargo("cofactor", [*OURS, "--bin", "cofactor"])


@cache
def single_calls(profile: str) -> Path:
    return cargo("single", ["--profile", profile, "--workspace", "--bench", "single"])


def native_folder() -> Path:
    """Code built for one processor must not be run on another that shares the disk."""
    features = subprocess.check_output(["rustc", "--print", "cfg", "-C", "target-cpu=native"])
    folder = TOOLS / f"peers-{hashlib.sha256(features).hexdigest()[:12]}"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@cache
def rust_peers() -> Path:
    manifest = str(PEERS / "Cargo.toml")
    arguments = ["--release", "--locked", "--manifest-path", manifest, "--target-dir", str(native_folder())]
    return cargo("peers", arguments, {"RUSTFLAGS": "-C target-cpu=native"})


def cgal_version(flags: list[str]) -> str | None:
    source = "#include <CGAL/version.h>\n#include <gmpxx.h>\n#include <mpfr.h>\nCGAL_VERSION\n"
    preprocess = ["c++", *flags, "-E", "-P", "-x", "c++", "-"]
    done = subprocess.run(preprocess, input=source, capture_output=True, text=True, check=False)
    return None if done.returncode else done.stdout.split()[-1]


def unpack_cgal() -> list[str]:
    """Unpacks Debian's packages without root, and returns the compiler's flags for them."""
    folder = TOOLS / "cgal-debian"
    if not folder.exists():
        say("fetching Debian's libcgal-dev")
        with tempfile.TemporaryDirectory(dir=TOOLS) as scratch:
            try:
                depends = subprocess.check_output(["apt-cache", "depends", "libboost-dev"], text=True)
                packages = ["libcgal-dev", "libgmp-dev", "libmpfr-dev", *re.findall(r"libboost[\d.]+-dev", depends)]
                subprocess.run(["apt-get", "download", *packages], cwd=scratch, check=True, stdout=sys.stderr)
                for package in Path(scratch).glob("*.deb"):
                    subprocess.run(["dpkg", "--extract", package, f"{scratch}/unpacked"], check=True)
            except (OSError, subprocess.CalledProcessError) as error:
                raise Unavailable(f"CGAL is not installed, and its packages could not be fetched: {error}") from error
            Path(scratch, "unpacked").rename(folder)
    includes = [folder / "usr/include", *folder.glob("usr/include/*-linux-*")]
    # The shared libraries are in other packages.
    return [
        *(f"-isystem{path}" for path in includes),
        *(f"-L{path}" for path in folder.glob("usr/lib/*-linux-*")),
        "-static",
    ]


@cache
def cgal() -> tuple[Path, str]:
    """The program, and CGAL's version."""
    if not shutil.which("c++"):
        raise Unavailable("CGAL needs a C++ compiler")
    folder = native_folder()
    flags = [] if cgal_version([]) else unpack_cgal()
    version, source = cgal_version(flags), PEERS / "cgal.cpp"
    if version is None:
        raise Unavailable("CGAL's headers do not compile")
    flags += ["-std=c++17", "-O3", "-march=native", "-frounding-math", "-DNDEBUG"]
    flags += ["-DCGAL_USE_GMPXX", "-DCGAL_DO_NOT_USE_BOOST_MP"]
    program = folder / f"cgal-{hashlib.sha256(source.read_bytes() + str([version, flags]).encode()).hexdigest()[:12]}"
    if not program.exists():
        say("building the CGAL peer")
        partial = program.with_suffix(f".{os.getpid()}")
        subprocess.run(["c++", *flags, str(source), "-o", str(partial), "-lmpfr", "-lgmpxx", "-lgmp"], check=True)
        partial.rename(program)
    return program, version
