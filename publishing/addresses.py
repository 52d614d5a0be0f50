"""Where this copy of the book is published: its repository on GitHub, and its site."""

import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

import yaml

_GITHUB = re.compile(r"(?:(?:\w+://)?(?:[^@/]+@)?github\.com[:/])?([A-Za-z0-9-]+/[\w.-]+?)(?:\.git)?/?")
_SITE = re.compile(r"https?://[^\s/?#\"\\]+(?:/[^\s?#\"\\]*)?")


class Addresses(NamedTuple):
    """Each is empty if it is unknown."""

    repository: str  # "owner/name"
    site: str  # ends in a slash


def find_addresses(root: Path) -> Addresses:
    """From the ``_config.yml`` of the project at ``root``, the environment, or the git remote."""
    file = root / "_config.yml"
    config = yaml.safe_load(file.read_text(encoding="utf-8")) if file.exists() else {}
    settings = config.get("sphinx", {}).get("config", {})
    repository = _repository(str(settings.get("aoilib_repository") or ""), root)
    return Addresses(repository, _site(str(settings.get("aoilib_site") or ""), repository))


def _repository(setting: str, root: Path) -> str:
    if given := setting or os.environ.get("GITHUB_REPOSITORY"):
        if not (match := _GITHUB.fullmatch(given.strip())):
            raise ValueError(f'aoilib_repository must be "owner/name" or a GitHub address, got {given!r}')
        return match[1]
    if not (root / ".git").exists():  # git would answer for some other repository that holds this folder
        return ""
    try:
        command = ["git", "-C", str(root), "remote", "get-url", "origin"]
        remote = subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()
    except OSError:  # git is not installed
        return ""
    match = _GITHUB.fullmatch(remote)
    return match[1] if match and "github.com" in remote else ""


def _site(setting: str, repository: str) -> str:
    if setting:
        if not _SITE.fullmatch(setting):
            raise ValueError(f'aoilib_site must be an address such as "https://example.org/book/", got {setting!r}')
        return setting.removesuffix("/index.html").rstrip("/") + "/"
    if not repository:
        return ""
    owner, name = repository.split("/")
    host = f"{owner.lower()}.github.io"
    return f"https://{host}/" if name.lower() == host else f"https://{host}/{name}/"
