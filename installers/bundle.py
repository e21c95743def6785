"""Build a self-contained Outfall in `dist/`: `python -m installers.bundle`.

On Linux it is packed as a .deb, on Windows as a .zip and on macOS as a .dmg.
"""

import ast
import platform
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from installers.licences import ROOT, write_licences

BUILD, DIST = ROOT / "build", ROOT / "dist"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
# Graphics drivers belong to the machine, so PyInstaller leaves these libraries out.
_DEBIAN_NEEDS = "libegl1, libgl1, libxcb1, libwayland-client0, libwayland-cursor0, libwayland-egl1"


def freeze() -> Path:
    spec = ROOT / "installers" / "outfall.spec"
    _run(
        sys.executable,
        "-m",
        "PyInstaller",
        "--noconfirm",
        "--log-level=WARN",
        "--workpath",
        BUILD,
        "--distpath",
        DIST,
        spec,
    )
    (collected,) = ast.literal_eval((BUILD / "outfall" / "COLLECT-00.toc").read_text())
    folder = DIST / ("Outfall.app/Contents/Resources" if sys.platform == "darwin" else "outfall")
    write_licences(folder / "licences", [Path(origin) for _, origin, kind in collected if kind == "BINARY"])
    return DIST / "outfall"


def pack_deb(bundle: Path) -> Path:
    tree = BUILD / "deb"
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(bundle, tree / "opt/outfall", symlinks=True)
    for source, target in (
        ("installers/outfall.desktop", "usr/share/applications/outfall.desktop"),
        ("resources/icons/outfall.svg", "usr/share/icons/hicolor/scalable/apps/outfall.svg"),
        ("LICENSE", "usr/share/doc/outfall/copyright"),
        ("installers/prerm", "DEBIAN/prerm"),
    ):
        (tree / target).parent.mkdir(parents=True)
        shutil.copy(ROOT / source, tree / target)
    (tree / "DEBIAN/prerm").chmod(0o755)
    (tree / "usr/bin").mkdir()
    (tree / "usr/bin/outfall").symlink_to("/opt/outfall/outfall")
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    control = {
        "Package": "outfall",
        "Version": PROJECT["version"],
        "Architecture": architecture,
        "Maintainer": "The Outfall contributors",
        "Section": "science",
        "Priority": "optional",
        "Installed-Size": sum(path.lstat().st_size for path in tree.rglob("*")) // 1024,
        "Depends": f"libc6 (>= {platform.libc_ver()[1]}), {_DEBIAN_NEEDS}",
        "Description": f"{PROJECT['description']}\n Third-party licences are in /opt/outfall/licences.",
    }
    (tree / "DEBIAN/control").write_text("".join(f"{key}: {value}\n" for key, value in control.items()))
    package = DIST / f"outfall_{PROJECT['version']}_{architecture}.deb"
    _run("dpkg-deb", "--root-owner-group", "-Zzstd", "-z6", "--build", tree, package)
    return package


def pack_zip(bundle: Path) -> Path:
    return Path(shutil.make_archive(str(DIST / f"outfall-{PROJECT['version']}"), "zip", DIST, bundle.name))


def pack_dmg(bundle: Path) -> Path:
    image = DIST / f"outfall-{PROJECT['version']}.dmg"
    _run(
        "hdiutil",
        "create",
        "-ov",
        "-volname",
        "Outfall",
        "-srcfolder",
        bundle.with_name("Outfall.app"),
        image,
    )
    return image


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True, cwd=ROOT)


if __name__ == "__main__":
    pack = pack_dmg if sys.platform == "darwin" else pack_deb if shutil.which("dpkg-deb") else pack_zip
    print(pack(freeze()))
