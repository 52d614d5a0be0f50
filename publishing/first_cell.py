# Installs aoilib, the book's library, if it is missing.
def get_aoilib(needed: str, online: list[str]) -> None:
    import glob, importlib.util, re, site, subprocess, sys  # noqa: E401, I001

    def version(name: str) -> list[int]:
        return [int(number) for number in re.findall(r"\d+", name)[:3]]

    def missing() -> bool:
        return not getattr(importlib.util.find_spec("aoilib"), "origin", None)

    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--prefer-binary"]
    beside = [w for w in glob.glob("aoilib-*-any.whl") if version(w) >= version(needed)]
    for source in sorted(beside, key=version, reverse=True) + online:
        if missing():
            print("pip install", source, flush=True)
            run = subprocess.run([*pip, source], capture_output=True, errors="replace")
            done = "Installed. If a slider does not show, save and reload the page."
            print(run.stderr if run.returncode else done)
            if site.ENABLE_USER_SITE:  # pip may have just made this folder
                site.addsitedir(site.getusersitepackages())
            importlib.invalidate_caches()
    if missing():
        raise ModuleNotFoundError(
            f"This notebook needs aoilib {needed} or later. Get its wheel (.whl) from "
            "your instructor, or from the foot of any page of the book. Put it beside "
            "the notebook (in Colab, upload it to Files), and run this cell again."
        )
    found = importlib.import_module("aoilib").__version__
    if version(found) < version(needed):
        print(f"This notebook is for aoilib {needed}, and you have {found}. To update,")
        print("run %pip uninstall -y aoilib, restart the kernel, and run this again.")
