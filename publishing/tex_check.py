"""Says which TeX packages are missing, before a PDF build spends minutes finding out."""

import shutil
import subprocess
import sys

# Each Debian package, and a program or a file that it provides.
_PROGRAMS = {"texlive-xetex": "xelatex", "latexmk": "latexmk", "xindy": "xindy"}
_FILES = {
    "texlive-latex-extra": "tabulary.sty",
    "texlive-fonts-recommended": "pzdr.tfm",
    "fonts-freefont-otf": "FreeSerif.otf",
}


def missing_packages() -> list[str]:
    missing = [package for package, program in _PROGRAMS.items() if not shutil.which(program)]
    return missing + [package for package, file in _FILES.items() if not _is_installed(file)]


def _is_installed(file: str) -> bool:
    searches = [command for command in (["kpsewhich", file], ["fc-list"]) if shutil.which(command[0])]
    return any(
        file in subprocess.run(command, capture_output=True, text=True, check=False).stdout for command in searches
    )


if __name__ == "__main__" and (packages := missing_packages()):
    sys.exit(f"The PDF needs more TeX packages. On Debian or Ubuntu:\n  sudo apt-get install {' '.join(packages)}")
