"""Run Berthwise from a checkout, first installing the locked packages into .venv.

python3 run.py               start the dashboard
python3 run.py test [...]    run the tests
python3 run.py install       only install, with the development tools
python3 run.py COMMAND ...   any other berthwise command
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def install(*, dev: bool) -> None:
    """Install unless .venv already matches the project and its lock file."""
    lock = ROOT / "requirements.lock"
    wanted = hashlib.sha256(lock.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / ("installed-dev" if dev else "installed")
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv; the first time takes a minute or two.", file=sys.stderr)
    if not Path(PYTHON).exists():
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    target = ".[dev]" if dev else "."
    command = [PYTHON, "-m", "pip", "install", "--quiet", "-c", lock.name, "-e", target]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(wanted)
    (VENV / "installed").write_text(wanted)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what an older Python meets first
        sys.exit("Berthwise needs Python 3.11 or newer.")
    install(dev=arguments[0] in ("test", "install"))
    if arguments[0] == "install":
        return
    if arguments[0] == "test":
        os.chdir(ROOT)
        command = [PYTHON, "-m", "pytest", *arguments[1:]]
    else:
        command = [PYTHON, "-m", "berthwise.app.cli", *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(PYTHON, command)


if __name__ == "__main__":
    main(sys.argv[1:] or ["serve"])
