"""Files that ship with GSSW."""

from importlib.resources import files

EXAMPLES = ("TDS1", "TDS2")


def example_study(name: str) -> bytes:
    """The study file of one of `EXAMPLES`."""
    return (files(__name__) / "examples" / f"{name.lower()}.gssw").read_bytes()


def application_icon() -> bytes:
    """As SVG."""
    return (files(__name__) / "icons" / "gssw.svg").read_bytes()
