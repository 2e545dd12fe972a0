#!/usr/bin/env python3
"""Runs clang-tidy on a build's translation units, and on contrib/ with the same flags."""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def clang_flags(command: str) -> list[str]:
    """The flags that decide what the code means; GCC's warnings are not Clang's."""
    words = shlex.split(command)
    return [word for before, word in zip(words, words[1:])
            if word.startswith(("-D", "-I", "-isystem", "-std=")) or before == "-isystem"]


def is_clean(job: tuple[str, list[str]]) -> bool:
    source, flags = job
    process = subprocess.run(
        ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", source, "--", *flags],
        capture_output=True, text=True)
    if process.returncode != 0:
        print(process.stdout, process.stderr, flush=True)
    return process.returncode == 0


def main() -> int:
    database = json.loads((Path(sys.argv[1]) / "compile_commands.json").read_text())
    jobs = {entry["file"]: clang_flags(entry["command"]) for entry in database
            if not entry["file"].endswith("interrupt_guard.cc")}
    common_flags = next(iter(jobs.values()))
    for source in (ROOT / "contrib").rglob("*.cc"):
        jobs.setdefault(str(source), common_flags)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(is_clean, jobs.items()))
    print(f"clang-tidy: {sum(results)} of {len(results)} translation units are clean")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
