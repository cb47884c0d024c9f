"""Open the chapters in JupyterLab, on loopback, with its usual token. Arguments are passed on."""

import os
import sys

from .notebooks import CHAPTERS, ROOT

SETTINGS = ROOT / "tools" / "lab-settings"  # opens Markdown pages rendered, and asks for no news

if __name__ == "__main__":
    options = [
        "--ip=127.0.0.1",
        "--LabApp.default_url=/lab/tree/index.ipynb",
        f"--LabApp.app_settings_dir={SETTINGS}",
        "--LabApp.extension_manager=readonly",
        *(["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]
    os.chdir(CHAPTERS)
    os.execv(sys.executable, [sys.executable, "-m", "jupyterlab", *options, *sys.argv[1:]])
