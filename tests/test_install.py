"""The product, installed outside the checkout, runs the sample."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import urllib.request

import pytest

from tests.support import ROOT, need, serving


def call(*arguments, **options):
    done = subprocess.run(arguments, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def copy_sources(names, folder):
    folder.mkdir()
    for name in names:
        if (ROOT / name).is_dir():
            shutil.copytree(
                ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__")
            )
        else:
            shutil.copy(ROOT / name, folder)


def install(requirement, folder):
    """Install into a new environment that borrows our dependencies, but not our Berthwise."""
    call(sys.executable, "-m", "venv", "--without-pip", folder)
    python = folder / "bin/python"
    packages = call(python, "-c", "import site; print(site.getsitepackages()[0])").strip()
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", packages, requirement)
    with open(f"{packages}/borrowed.pth", "w") as file:  # noqa: PTH123
        file.write(sysconfig.get_path("purelib"))
    where = call(python, "-c", "import berthwise.core as c; print(c.__file__)", cwd=folder)
    assert where.startswith(packages)
    return [str(python), f"{packages}/bin/berthwise"]


def sample_verdict(url):
    """Ask the server for the published ferry's answer, as the page does."""

    def fetch(path, body=None):
        request = urllib.request.Request(url + path, body, {"Content-Type": "application/json"})
        with urllib.request.urlopen(request, timeout=60) as response:
            return response.read().decode()

    props = {"address": {"data": {"example": "published-ferry"}}}

    def collect(node):
        if "id" in node.get("props", {}):
            props[node["props"]["id"]] = node["props"]
        return node

    def call(output):
        wiring = next(c for c in json.loads(fetch("_dash-dependencies")) if output in c["output"])
        names = [name.split(".") for name in wiring["output"].strip(".").split("...")]
        outputs = [{"id": name, "property": prop} for name, prop in names]
        body = {"output": wiring["output"], "outputs": outputs if len(outputs) > 1 else outputs[0]}
        for side in ("inputs", "state"):
            body[side] = [d | {"value": props[d["id"]].get(d["property"])} for d in wiring[side]]
        text = fetch("_dash-update-component", json.dumps(body | {"changedPropIds": []}).encode())
        return json.loads(text, object_hook=collect)["response"]

    call("page.children")
    return call("answer-store.data")["answer-store"]["data"]["contents"]["verdict"]


@pytest.fixture
def sources(tmp_path):
    """The files that the Dockerfile copies, so that its list is tested too."""
    need(os.name == "posix", "a POSIX system")
    lines = re.findall(r"^COPY (?!--)(.*) \S+$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    copy_sources(" ".join(lines).split(), tmp_path / "sources")
    return tmp_path / "sources"


def test_from_a_wheel_with_the_dockerfiles_health_check(sources, tmp_path):
    call(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", sources)
    command = install(next((tmp_path / "dist").glob("*.whl")), tmp_path / "env")
    check = json.loads(
        re.search(r"HEALTHCHECK[^\[]*(\[.*\])", (ROOT / "Dockerfile").read_text())[1]
    )
    with serving(tmp_path, command, NUMBA_CACHE_DIR=str(tmp_path / "numba")) as (url, _):
        assert sample_verdict(url).startswith("This battery does not pay")
        call(sys.executable, *(part.replace("http://127.0.0.1:8050/", url) for part in check[1:]))


def test_from_a_git_url(sources, tmp_path):
    need(shutil.which("git"), "git")
    call("git", "init", "-q", cwd=sources)
    call("git", "add", ".", cwd=sources)
    call(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "commit",
        "-qm.",
        cwd=sources,
    )
    python, _ = install(f"git+{sources.as_uri()}", tmp_path / "env")
    script = "from berthwise.core import *; print(evaluate(sample_study()).npv_eur)"
    assert float(call(python, "-c", script, cwd=tmp_path)) == pytest.approx(-3_772_121)


def test_without_gunicorn_another_server_takes_over(tmp_path):
    script = (
        "import sys; sys.modules['gunicorn'] = None; from berthwise.app.cli import main; main()"
    )
    with serving(tmp_path, [sys.executable, "-c", script]) as (url, _):
        assert sample_verdict(url).startswith("This battery does not pay")
        with urllib.request.urlopen(url) as response:
            assert response.headers["Server"] == "waitress"
