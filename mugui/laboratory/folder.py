"""The laboratory's folder, and which one this workstation uses."""

import contextlib
import getpass
import os
import shutil
import tomllib
from dataclasses import dataclass
from pathlib import Path

import tomli_w

from mugui.files import STAGING, read_bytes, write_atomically
from mugui.paths import user_folder
from mugui.problems import refuse

FORMAT = 1
"""Of the workstation's file."""


@dataclass(frozen=True)
class Folder:
    root: Path
    register: Path
    """Its own folder `standards`, unless the laboratory had a register elsewhere already."""

    @property
    def details(self) -> Path:
        return self.root / "laboratory.toml"

    @property
    def procedures(self) -> Path:
        return self.root / "procedures"

    @property
    def jobs(self) -> Path:
        return self.root / "jobs"

    @property
    def issued(self) -> Path:
        return self.root / "issued"

    def make(self) -> "Folder":
        try:
            for folder in (self.procedures, self.jobs, self.issued, self.root / "standards"):
                folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise refuse((), f"The folder {self.root} cannot be made: {error.strerror or error}.") from error
        return self

    def reached(self) -> "Folder":
        """Only the default is made unasked. A share that is not connected may look like an empty folder."""
        if self.root == user_folder():
            return self.make()
        if not is_there(self.issued):
            raise refuse((), f"The laboratory's folder {self.root} cannot be reached, or has no folder 'issued'.")
        return self


def is_there(folder: Path) -> bool:
    """A share that has gone answers with errors of many kinds."""
    with contextlib.suppress(OSError):
        return folder.is_dir()
    return False


def login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def folder_at(root: Path | None = None) -> Folder:
    """Without a root, the one that this workstation has chosen, or else the user folder. It reads no share."""
    chosen = _chosen()
    own = Path(chosen.get("laboratory") or user_folder())
    if root is None or root.absolute() == own:
        return Folder(own, Path(chosen.get("register") or own / "standards"))
    return Folder(root.absolute(), root.absolute() / "standards")


def copy_records(old: Folder, new: Folder) -> None:
    """Into a new folder. The issued records come last and at once, since their folder marks it as ready."""
    try:
        if old.details.exists() and not new.details.exists():
            shutil.copy2(old.details, new.details)
        for name in ("standards", old.procedures.name, old.jobs.name):
            if (old.root / name).is_dir() and not (new.root / name).exists():
                shutil.copytree(old.root / name, new.root / name)
        shutil.copytree(old.issued, staged := new.root / f"{STAGING}{os.getpid()}")
        staged.rename(new.issued)
    except OSError as error:
        raise refuse((), f"{old.root} was not copied whole to {new.root}: {error.strerror or error}.") from error


def choose(**folders: Path | None) -> None:
    """`laboratory` or `register`. None goes back to the default."""
    chosen = _chosen() | {key: str(path.absolute()) if path else "" for key, path in folders.items()}
    try:
        user_folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise refuse((), f"The folder {user_folder()} cannot be made: {error.strerror}.") from error
    write_atomically(_settings(), tomli_w.dumps({"format": FORMAT, **chosen}).encode(errors="replace"))


def _settings() -> Path:
    return user_folder() / "workstation.toml"


def _chosen() -> dict[str, str]:
    if not _settings().exists():
        return {}
    try:
        found = tomllib.loads(read_bytes(_settings()).decode("utf-8-sig"))
    except ValueError as error:
        raise refuse((), f"{_settings()} cannot be read ({error}). Delete it, and choose the folder again.") from None
    if found.pop("format", None) != FORMAT or not all(isinstance(each, str) for each in found.values()):
        raise refuse((), f"{_settings()} is not one that this mugui reads. Delete it, and choose the folder again.")
    return found
