"""OSRM's programs, and what is built from a map once and kept."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import IO

from combiroute.cli.console.exits import BadInputError, CommandError
from combiroute.jobs.settings import PREFIX, Settings
from combiroute.roads.streets import Streets
from combiroute.worker.lifetime import describe_exit

Say = Callable[[str], None]

_REPORT_SECONDS = 10
# A fresh process ties itself to its parent, since that is unsafe between a fork and an exec here.
_TIED = (
    "import os, sys; from combiroute.worker.lifetime import die_with; "
    "die_with(int(sys.argv[1])); os.execv(sys.argv[2], sys.argv[2:])"
)
_INSTALL = "--map needs the extra `roads`. Run: pip install 'combiroute[roads]'"
_INSTALL_PROGRAMS = (
    "On Python 3.11, OSRM's programs are a second step: pip install --no-deps --only-binary :all: "
    f"--python-version 3.12 --target {Path(sys.prefix, 'osrm')} osrm-bindings"
)


class Programs:
    """Their wheel needs Python 3.12, but they do not, so on 3.11 it is unpacked beside Python."""

    def __init__(self) -> None:
        package = find_spec("osrm")
        folders = [
            *((package and package.submodule_search_locations) or ()),
            f"{sys.prefix}/osrm/osrm",
        ]
        found = [Path(folder) for folder in folders if Path(folder, "bin/osrm-routed").exists()]
        if not found or not find_spec("osmium"):
            second_step = [_INSTALL_PROGRAMS] if sys.version_info < (3, 12) and not found else []
            raise CommandError(_INSTALL, *second_step)
        self._folder = found[0]
        self.version = subprocess.check_output([self.path("routed"), "-v"], text=True).strip()

    def profile(self, name: str) -> Path:
        return self._folder / "share" / "profiles" / f"{name}.lua"

    def start(self, name: str, *arguments: object, output: IO[str] | int) -> subprocess.Popen[str]:
        """It is killed when the calling thread ends."""
        command = [sys.executable, "-P", "-c", _TIED, os.getpid(), self.path(name), *arguments]
        return subprocess.Popen(
            list(map(str, command)),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            # Its access log would hold every coordinate.
            env=os.environ | {"DISABLE_ACCESS_LOGGING": "1"},
            # After Ctrl-C, the best plan still needs its geometry.
            start_new_session=True,
        )

    def path(self, name: str) -> Path:
        return self._folder / "bin" / f"osrm-{name}"


class MapGraphs:
    """They are kept under the map's content and OSRM's version, so none is ever stale."""

    def __init__(self, map_file: Path, settings: Settings) -> None:
        self.programs = Programs()
        self._file = map_file.absolute()
        try:
            self._stamp = _stamp(self._file)
            with self._file.open("rb") as content:
                digest = hashlib.file_digest(content, "sha256").hexdigest()
        except OSError as error:
            raise BadInputError(f"Cannot read {map_file}: {error.strerror}.") from None
        self._folder = _cache_directory(settings) / f"{digest[:20]}-{self.programs.version}"

    def graph(self, profile: str, say: Say) -> Path:
        """What `osrm-routed` is given."""

        def build(folder: Path) -> None:
            base, lua = folder / "map.osrm", self.programs.profile(profile)
            steps = {
                "extract": ("--profile", lua, "--output", base, self._file),
                "contract": (base,),
            }
            for number, (program, arguments) in enumerate(steps.items(), 1):
                task = f"Building the {profile} graph of {self._file.name}, step {number} of 2"
                say(f"{task}. It is kept for the next time." if number == 1 else f"{task}.")
                self._run(program, arguments, folder / f"{program}.log", task, say)

        return self._once(profile, build) / "map.osrm"

    def streets(self) -> Streets:
        name = "streets.npz"
        folder = self._once("streets", lambda new: Streets.read(self._file).save(new / name))
        return Streets.load(folder / name)

    def _once(self, name: str, build: Callable[[Path], None]) -> Path:
        """Other processes may share the folder, and any may be killed halfway."""
        done, partial = self._folder / name, self._folder / f"{name}.partial"
        if done.exists():
            return done
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with (self._folder / f"{name}.lock").open("a") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                if not done.exists():
                    shutil.rmtree(partial, ignore_errors=True)
                    partial.mkdir()
                    self._check_unchanged()
                    build(partial)
                    self._check_unchanged()
                    partial.rename(done)
        except OSError as error:
            raise CommandError(
                f"Cannot build in {self._folder} ({PREFIX}MAP_CACHE_DIR): {error.strerror}."
            ) from None
        return done

    def _check_unchanged(self) -> None:
        if _stamp(self._file) != self._stamp:
            raise CommandError(f"{self._file.name} has changed. Start again to use it.")

    def _run(
        self, program: str, arguments: tuple[object, ...], log: Path, task: str, say: Say
    ) -> None:
        began = time.monotonic()
        with log.open("w") as output:
            process = self.programs.start(program, *arguments, output=output)
        while process.poll() is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_REPORT_SECONDS)
            if process.returncode is None:
                say(f"{task}, after {time.monotonic() - began:,.0f} s: {_last_words(log)}")
        if process.returncode:
            raise CommandError(
                f"Cannot build a graph from {self._file.name}: osrm-{program} "
                f"{describe_exit(process.returncode)}. It said: {_last_words(log)}"
            )


def _cache_directory(settings: Settings) -> Path:
    if settings.map_cache_dir:
        return Path(settings.map_cache_dir).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "combiroute" / "maps"


def _stamp(file: Path) -> tuple[int, int] | None:
    with suppress(FileNotFoundError):
        status = file.stat()
        return status.st_size, status.st_mtime_ns
    return None


def _last_words(log: Path) -> str:
    """The last line that has any, without its time and level."""
    lines = [
        re.sub(r"^.*\] |\x1b\[\d+m", "", line)
        for line in log.read_text(errors="replace").splitlines()
    ]
    return next((line.strip() for line in reversed(lines) if re.search("[a-z]{3}", line)), "")
