"""Runs the linters and the tests, setting up first if need be: python3 packaging/check.py [PYTEST ARGUMENTS]

With --slow it runs only the tests that are marked so, which it otherwise leaves out.
"""

import os
import subprocess
import sys

import environment
import system_libraries

if __name__ == "__main__":
    python = environment.prepare("dev")
    system_libraries.ensure(python, for_screen=False)
    linters = [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]]
    pytest = ["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
    given = [argument for argument in sys.argv[1:] if argument != "--slow"]
    if "--slow" in sys.argv:
        commands = [[*pytest, "-m", "slow", *given]]
    else:
        commands = [*linters, [*pytest, "-m", "not slow", *given]]
    # Dozens of tests start the program afresh, and each would otherwise compile it again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    failed = []
    for program, *arguments in commands:
        print("==", program, *arguments, flush=True)
        if subprocess.call([str(python.with_name(program)), *arguments], cwd=environment.ROOT):
            failed.append(program)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
