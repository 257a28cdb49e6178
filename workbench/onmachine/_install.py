"""Copies the workbench into the current user's FreeCAD."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from ._errors import InputError

_ASK = "import FreeCAD; print('<<' + FreeCAD.getUserAppDataDir() + '>>')"


def _user_folder() -> Path:
    """FreeCAD is asked, since the folder differs between its versions and packagings."""
    names = ("freecadcmd", "FreeCADCmd", "freecadcmd-python3")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        raise InputError("FreeCAD is not installed: freecadcmd is not on the path")
    answer = subprocess.run(
        [program, "-c", _ASK], stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
    )
    found = re.search("<<(.+)>>", answer.stdout)
    if not found:
        raise InputError(f"{program} did not name its user folder: {answer.stderr.strip():.200}")
    return Path(found[1])


def install_workbench() -> Path:
    packages = Path(__file__).parent.parent
    target = _user_folder() / "Mod" / "OnMachine"
    if target.is_symlink() or (target.exists() and not (target / ".installed").exists()):
        raise InputError(f"{target} was not made by this command: move it away first")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent.parent) as scratch:
            draft = Path(scratch, "new")
            for package in ("onmachine", "freecad/onmachine"):
                caches = shutil.ignore_patterns("__pycache__")
                shutil.copytree(packages / package, draft / package, ignore=caches)
            (draft / ".installed").touch()
            if target.exists():
                target.rename(Path(scratch, "old"))
            draft.rename(target)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error}") from None
    return target
