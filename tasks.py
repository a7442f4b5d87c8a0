"""Start or test mtsift from this folder, on any system, with nothing but Python 3.11 or later.

    python tasks.py run [ARGUMENTS]     the dashboard; the arguments are those of `mtsift serve`
    python tasks.py test [ARGUMENTS]    the tests; the arguments are pytest's
    python tasks.py soak [ARGUMENTS]    the soaks, the long trials and most browser tests
    python tasks.py tools               only install what the tests and checks need

Each first installs what it needs into .venv.
"""

import hashlib
import os
import platform
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTEST = ["pytest", "--numprocesses", "2", "--dist", "loadfile"]
LONG = "slow or (browser and not tour)"
TASKS = {
    "run": ("", ["mtsift.cli", "serve"]),
    "test": ("[dev]", [*PYTEST, "-m", f"not ({LONG})"]),
    "soak": ("[dev]", [*PYTEST, "-m", LONG]),
    "tools": ("[dev]", []),
}


def environment_python() -> Path:
    return ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def install_command(extra: str) -> list[str]:
    # Some pinned versions have no wheel for Intel Macs or older macOS: there the ranges choose.
    pins = [] if sys.platform == "darwin" else ["--constraint", "constraints.txt"]
    pip = [str(environment_python()), "-m", "pip", "install", "--quiet", "--prefer-binary"]
    return [*pip, *pins, "--editable", f".{extra}"]


def install(extra: str) -> None:
    """Unless that has been done since the requirements last changed."""
    files = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted, receipt = hashlib.sha256(files).hexdigest(), ENVIRONMENT / "installed.txt"
    if receipt.exists() and receipt.read_text(encoding="ascii").startswith(wanted + extra):
        return
    print(f"Installing into {ENVIRONMENT}. This takes a few minutes, once.", flush=True)
    if not environment_python().exists():
        subprocess.run([sys.executable, "-m", "venv", str(ENVIRONMENT)], check=True)
    subprocess.run(install_command(extra), cwd=ROOT, check=True)
    receipt.write_text(wanted + extra, encoding="ascii")


def main(task: str = "", *arguments: str) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036  (this runs before pip could say so)
        sys.exit(f"mtsift needs Python 3.11 or later, and this is {platform.python_version()}.")
    if task not in TASKS:
        sys.exit(__doc__)
    extra, module = TASKS[task]
    try:
        install(extra)
    except subprocess.CalledProcessError:
        sys.exit(f"Installing failed, for the reason above. To start afresh, delete {ENVIRONMENT}.")
    if not module:
        return 0
    command = [str(environment_python()), "-m", *module, *arguments]
    folder = None if task == "run" else ROOT
    if sys.platform != "win32":  # so that a signal to this process reaches the server
        os.chdir(folder or Path())
        os.execv(command[0], command)
    try:
        return subprocess.run(command, cwd=folder, check=False).returncode
    except KeyboardInterrupt:  # the console has told the program too
        return 0 if task == "run" else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
