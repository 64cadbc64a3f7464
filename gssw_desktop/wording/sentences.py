"""Makes a sentence of the reason that an InputError gives."""


def sentence(reason: str) -> str:
    return f"{reason[:1].upper()}{reason[1:]}."
