"""Runs a command, and turns its outcome into output and an exit code."""

import errno
import json
import os
import sys
from collections.abc import Sequence

from gssw_core import Cancelled, InputError
from gssw_desktop.cli.arguments import parse_arguments
from gssw_desktop.cli.conduct import check_conduct
from gssw_desktop.cli.destinations import check_destinations
from gssw_desktop.cli.output import Output
from gssw_desktop.cli.streams import prepare_streams

_BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    prepare_streams()
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    try:
        check_destinations(arguments)
        check_conduct(arguments)
        output: Output = arguments.run(arguments)
    except InputError as error:
        print(f"gssw: {error}", file=sys.stderr)
        return _BAD_INPUT
    except (KeyboardInterrupt, Cancelled):
        return _INTERRUPTED
    try:
        print(json.dumps(output.fields, allow_nan=False) if arguments.json else output.text, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows's name for a closed pipe
            raise
        # The reader has gone. Without this, Python complains again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return output.exit_code
