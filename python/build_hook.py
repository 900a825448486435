"""Builds the C libraries and the command with make, and puts them into the wheel."""

import os
import re
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def declarations(root: Path) -> str:
    """The public headers, without the preprocessor's lines, which cffi cannot read."""
    command = ["cc", "-E", "-Iinclude", "include/curvlb_io.h"]
    text = subprocess.run(command, cwd=root, check=True, capture_output=True, text=True).stdout
    kept, is_ours = [], False
    for line in text.splitlines():
        if marker := re.match(r'# \d+ "(.*)"', line):
            is_ours = marker[1].startswith("include/")
        elif is_ours and line.strip() and not line.startswith("#"):
            kept.append(line)
    return "\n".join(kept) + "\n"


class MakeHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        folder = os.environ.get("CURVLB_BUILD", "build/wheel")
        if subprocess.call(["make", "-s", "all", f"BUILD={folder}"], cwd=root) != 0:
            raise RuntimeError("make failed. `make deps` installs what it needs; see README.md.")
        build = root / folder
        (build / "declarations.h").write_text(declarations(root))
        for path in [build / "declarations.h", build / "libcurvlb.so.0", build / "libcurvlb-io.so.0"]:
            build_data["force_include"][str(path)] = f"curvlb/lib/{path.name}"
        build_data["shared_scripts"][str(build / "curvlb")] = "curvlb"
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
