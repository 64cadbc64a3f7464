"""Makes the command's text readable in whatever encoding its reader expects."""

import codecs
import ctypes
import io
import os
import stat
import sys

# For the product's own symbols. Any other character that an encoding lacks is escaped, so that no name is altered.
PLAIN_FORMS = {
    **{"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "μ": "mu", "π": "pi", "ρ": "rho", "τ": "tau", "χ": "chi"},
    **{"’": "'", "“": '"', "”": '"', "–": "-", "−": "-", "…": "...", "\N{NO-BREAK SPACE}": " ", "→": "->"},
    **{"×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~", "▲": "^", "▼": "v", "²": "^2", "₀": "0", "₁": "1"},
}
_HANDLER = "gssw-plain"


def prepare_streams() -> None:
    codecs.register_error(_HANDLER, _plain_form)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=_encoding_for(stream), errors=_HANDLER)


def _encoding_for(stream: io.TextIOWrapper) -> str | None:
    """Return UTF-8 unless the reader expects something else, or None to keep what Python or the user chose."""
    if stream.isatty() or "PYTHONIOENCODING" in os.environ:
        return None
    if sys.platform == "win32" and "PYTHONUTF8" not in os.environ:
        # PowerShell reads through a pipe, even for >, and decodes it with the console's code page.
        try:
            if stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode):
                return codecs.lookup(f"cp{ctypes.windll.kernel32.GetConsoleOutputCP()}").name
        except (OSError, LookupError):  # there is no console
            pass
    return "utf-8"


def _plain_form(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    forms = (PLAIN_FORMS.get(each) or each.encode("ascii", "backslashreplace").decode() for each in lacking)
    return "".join(forms), error.end
