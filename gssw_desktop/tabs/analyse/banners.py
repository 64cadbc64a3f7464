"""Shows several cautions as one sentence, with the rest behind "Why?"."""

import re
from collections.abc import Iterable, Sequence

from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.workspace.theme import Ink

_END_OF_SENTENCE = re.compile(r"(?<=[.?])(?<!\b[A-Z][a-z]\.)(?<!\b[A-Z]\.) (?=[A-Z])")  # but not "St. Mary"


def say_first(notice: Notice, said: Iterable[str], ink: Ink = Ink.AMBER, remedies: Sequence[Remedy] = ()) -> None:
    """Show the first sentence of the first thing that is said, and a count of any others."""
    first, *others = list(filter(None, said)) or [""]
    opening, *rest = _END_OF_SENTENCE.split(first, maxsplit=1)
    more = f" (+{len(others)} more)" if others else ""
    notice.say(opening + more, ink, why="\n".join([*rest, *others]), remedies=remedies)
