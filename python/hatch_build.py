"""Puts the native binary into the wheel. It is the one that CETERIS_BINARY names, or else it is built with the SDK."""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NEEDS = (
    "Building Ceteris needs the .NET 10 SDK, and clang and zlib on Linux, Xcode's tools on macOS, or Visual Studio's "
    "C++ tools on Windows. Install those, or install a wheel from a release, which needs none of them."
)

# The oldest macOS that .NET 10 supports.
MACOS = "14_0"


def platform_tag():
    """A binary runs on the C library that it was built against, and on later ones."""
    if sys.platform == "darwin":
        return f"macosx_{MACOS}_{platform.machine()}"
    library, version = platform.libc_ver()
    if library == "glibc":
        return f"manylinux_{'_'.join(version.split('.')[:2])}_{platform.machine()}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


def publish(root, folder):
    dotnet = shutil.which("dotnet")
    if dotnet is None:
        raise RuntimeError(f"There is no dotnet on the path. {NEEDS}")
    command = [dotnet, "publish", "src/Ceteris.Cli", "--output", folder, "-p:RunAnalyzers=false"]
    if subprocess.run([*command, "--disable-build-servers"], cwd=root, check=False).returncode != 0:
        raise RuntimeError(f"dotnet publish failed, as shown above. {NEEDS}")
    return Path(folder, "ceteris.exe" if os.name == "nt" else "ceteris")


class NativeBinary(BuildHookInterface):
    def initialize(self, version, build_data):
        self.folder = tempfile.mkdtemp()
        given = os.environ.get("CETERIS_BINARY")
        binary = Path(given).resolve(strict=True) if given else publish(self.root, self.folder)

        # The libraries beside it draw PNG files.
        for file in [binary, *binary.parent.glob("libSkiaSharp.*"), *binary.parent.glob("libHarfBuzzSharp.*")]:
            if file.suffix != ".pdb":
                name = f"ceteris{file.suffix}" if file == binary else file.name
                build_data["force_include"][str(file)] = f"_ceteris_native/{name}"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform_tag()}"

    def finalize(self, version, build_data, artifact_path):
        shutil.rmtree(self.folder)
