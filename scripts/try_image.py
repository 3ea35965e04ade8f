"""Builds the Dockerfile with no container engine and no image registry, and serves from the image.

It needs root, buildah and debootstrap. A Debian system with Python stands in for the base image.
"""

import argparse
import os
import re
import shutil
import ssl
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.stack import Client, Process, wait_until
from tests.support.street_map import town_request, write_map

ROOT = Path(__file__).parent.parent
FOLDER = ROOT / "build" / "image"
BUILDAH = ["buildah", "--root", FOLDER / "storage", "--storage-driver", "vfs"]
ENVIRONMENT = os.environ | {"BUILDAH_ISOLATION": "chroot"}
BUNDLE = "/etc/ssl/certs/ca-certificates.crt"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mirror", help="A Debian mirror. By default, the one that apt uses.")
    mirror = parser.parse_args().mirror
    if os.geteuid() or not (shutil.which("buildah") and shutil.which("debootstrap")):
        sys.exit("This needs root, and the packages buildah and debootstrap.")
    base = re.search(r"^FROM (\S+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)[1]
    if base not in buildah("images", "--format", "{{.Name}}:{{.Tag}}"):
        make_base(base, mirror or apt_mirror())
    build = [*BUILDAH, "build", "--pull-never", "--tag", "combiroute", ROOT]
    subprocess.run(build, env=ENVIRONMENT, check=True)
    container = buildah("from", "--pull-never", "combiroute")
    try:
        serve_from(container)
    finally:
        buildah("rm", container)
        buildah("rmi", "combiroute")


def buildah(*arguments):
    output = subprocess.check_output([*BUILDAH, *arguments], env=ENVIRONMENT, text=True)
    return output.strip()


def apt_mirror():
    query = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]
    if mirrors := subprocess.check_output(query, text=True).split():
        return mirrors[0]
    sys.exit("apt knows no Debian mirror. Run apt-get update, or give MIRROR=URL.")


def make_base(name, mirror):
    container = buildah("from", "scratch")
    try:
        root = Path(buildah("mount", container))
        packages = "--include=python3-venv,python-is-python3,ca-certificates"
        suite = name.rpartition("-")[2]
        subprocess.run(
            ["debootstrap", "--variant=minbase", packages, suite, root, mirror], check=True
        )
        # pip in the build must trust what this machine trusts, such as a company's proxy.
        shutil.copy(ssl.get_default_verify_paths().cafile or BUNDLE, root / "etc/host-ca.crt")
        path = "PATH=/usr/local/bin:/usr/sbin:/usr/bin"
        buildah("config", "--env", path, "--env", "PIP_CERT=/etc/host-ca.crt", container)
        buildah("commit", "--quiet", container, name)
    finally:
        buildah("rm", container)


def serve_from(container):
    user = buildah("run", container, "--", "id", "-u")
    assert user == "10001", user
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        streets = write_map(folder)
        serve = ["combiroute", "serve", "--port", "0", "--map", f"/maps/{streets.name}"]
        command = [*BUILDAH, "run", "--volume", f"{folder}:/maps:ro", container, "--", *serve]
        with Process(command, folder / "serve.log", ENVIRONMENT) as server:
            client = Client(server.wait_for_output(r"is ready on (\S+) ")[1])
            airlift = client.solve((ROOT / "examples" / "airlift.json").read_bytes())
            assert (airlift["status"], airlift["objective"]["value"]) == ("optimal", 27920), airlift
            town = client.solve(town_request())
            assert town["status"] == "optimal" and town["routes"][0]["geometry"], town
            everywhere = "/v1/streets?bbox=-180,-90,180,90"
            wait_until(lambda: client.call("GET", everywhere).status != 503)
            assert client.get(everywhere)["streets"]["minor"]
    print(f"As user {user}, the image solved the airlift and a job on roads, and served streets.")


if __name__ == "__main__":
    main()
