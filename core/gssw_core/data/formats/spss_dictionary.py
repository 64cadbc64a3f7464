"""Checks the dictionary of an SPSS file for the damage on which the native reader would end the process."""

import struct

_LAYOUT_CODE_AT, _HEADER_LENGTH = 64, 176
_VARIABLE, _VALUE_LABELS, _LABELLED_VARIABLES, _DOCUMENT, _EXTENSION = 2, 3, 4, 6, 7
_CONTINUATION, _LONGEST_TEXT = -1, 255  # a variable's width is 0 for a number


def check_dictionary(content: bytes) -> None:
    """Raise an error if a variable has an impossible width, or if value labels belong to no variable."""
    order = "<" if content[_LAYOUT_CODE_AT] else ">"
    at = _HEADER_LENGTH
    records, variables = 0, set()  # long text takes several records, and labels refer to a variable by its first

    def numbers(count: int) -> tuple[int, ...]:
        nonlocal at
        found = struct.unpack_from(f"{order}{count}I", content, at)
        at += 4 * count
        return found

    while True:
        (kind,) = numbers(1)
        if kind == _VARIABLE:
            width, has_label, missing_values = struct.unpack_from(f"{order}3i", content, at)
            at += 28
            label_length = numbers(1)[0] if has_label else 0
            at += -(-label_length // 4) * 4 + 8 * abs(missing_values)
            if not _CONTINUATION <= width <= _LONGEST_TEXT:
                raise ValueError
            records += 1
            if width != _CONTINUATION:
                variables.add(records)
        elif kind == _VALUE_LABELS:
            for _ in range(numbers(1)[0]):
                at += 16 + content[at + 8] // 8 * 8
        elif kind == _LABELLED_VARIABLES:
            places = numbers(numbers(1)[0])
            if not places or not variables.issuperset(places):
                raise ValueError
        elif kind == _DOCUMENT:
            (lines,) = numbers(1)
            at += 80 * lines
        elif kind == _EXTENSION:
            _, size, count = numbers(3)
            at += size * count
        else:
            return
