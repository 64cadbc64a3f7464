"""Runs the linters and the tests, setting up first if need be: python3 packaging/check.py [PYTEST ARGUMENTS]"""

import os
import subprocess
import sys

import environment
import system_libraries

if __name__ == "__main__":
    python = environment.prepare("dev")
    system_libraries.ensure(python, for_screen=False)
    commands = [
        ["ruff", "check", "."],
        ["ruff", "format", "--check", "."],
        ["mypy"],
        ["lint-imports"],
        ["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal", *sys.argv[1:]],
    ]
    # Dozens of tests start the program afresh, and each would otherwise compile it again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    failed = []
    for program, *arguments in commands:
        print("==", program, *arguments, flush=True)
        if subprocess.call([str(python.with_name(program)), *arguments], cwd=environment.ROOT):
            failed.append(program)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
