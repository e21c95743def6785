# PyInstaller's recipe for Linux, Windows and macOS. `installers/bundle.py` runs it.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

ROOT = Path(SPECPATH).parent
PACKAGES = ("cli", "compiling", "gis", "gui", "optimisation", "resources", "simulation", "study")

# Planners are found at run time and load their parts by name, which no scan of imports can see.
modules = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
]
UNUSED = {"tests", "rio", "plotting"}
for library in ("loky", "osmium", "pyogrio", "pyscipopt", "pyvrp", "rasterio"):
    modules += collect_submodules(library, filter=lambda name: not UNUSED & set(name.split(".")))

files = [
    (str(path), str(path.parent.relative_to(ROOT)))
    for folder in ("resources", "docs")
    for path in (ROOT / folder).rglob("*")
    if path.is_file() and path.suffix not in (".py", ".pyc", ".nbi", ".nbc")
]
files += collect_data_files("font_roboto", include_py_files=True) + copy_metadata("osmnx")
files += collect_data_files("scipy.stats", includes=["_sobol_direction_numbers.npz"])
for library in ("docx", "pyogrio", "rasterio"):
    files += collect_data_files(library, excludes=["**/tests"])

analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    datas=files,
    hiddenimports=modules,
    excludes=["bsm2_python", "dask", "distributed", "hypothesis", "matplotlib", "mypy", "PIL", "pymoo", "pytest", "readline", "swmm", "tkinter"],
    # numba keeps compiled code only for functions whose source file it can find.
    module_collection_mode={"compiling": "py", "gis": "py", "optimisation": "py", "simulation": "py", "docx": "pyz+py", "font_roboto": "py"},
)
# The GTK theme would bring all of GTK along, and the window draws its own style.
GTK = ("libqgtk", "libgtk", "libgdk", "libatk", "libatspi", "libcairo", "libpango", "libepoxy", "libpixman")
analysis.binaries = [entry for entry in analysis.binaries if not Path(entry[0]).name.startswith(GTK)]
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="outfall", console=True)
folder = COLLECT(program, analysis.binaries, analysis.datas, name="outfall")
if sys.platform == "darwin":
    BUNDLE(folder, name="Outfall.app", bundle_identifier="org.outfall.Outfall")
