"""The nouns by which messages call a trial's clusters, people and periods."""

import re
from dataclasses import dataclass
from typing import Self

_IRREGULAR = {"person": "people", "child": "children", "woman": "women", "man": "men"}


@dataclass(frozen=True)
class Noun:
    one: str
    many: str

    @classmethod
    def named(cls, one: str, many: str, usual: Self) -> Self:
        """Return the user's noun, with a regular plural unless one is given, or the usual noun if it is blank."""
        return cls(one.strip(), many.strip() or plural(one.strip())) if one.strip() else usual

    def count(self, number: float) -> str:
        """Return such as "1 hospital" or "1,200 patients". A mean is rounded to a whole number."""
        return f"{number:,.0f} {self.one if round(number) == 1 else self.many}"

    @property
    def capitalised(self) -> "Noun":
        return Noun(*(word[:1].upper() + word[1:] for word in (self.one, self.many)))


CLUSTER, PERSON = Noun("cluster", "clusters"), Noun("person", "people")
MEASUREMENT, PERIOD = Noun("measurement", "measurements"), Noun("period", "periods")


@dataclass(frozen=True)
class Nouns:
    """A trial's own nouns. `measurement` is what its size counts: its people, unless they are measured repeatedly."""

    cluster: Noun = CLUSTER
    person: Noun = PERSON
    measurement: Noun = MEASUREMENT
    period: Noun = PERIOD


USUAL_NOUNS = Nouns()


def plural(noun: str) -> str:
    *before, last = noun.split(" ")
    if last in _IRREGULAR:
        return " ".join([*before, _IRREGULAR[last]])
    if re.search(r"[^aeiou]y$", noun):
        return f"{noun[:-1]}ies"
    return f"{noun}es" if re.search(r"(s|x|z|ch|sh)$", noun) else f"{noun}s"
