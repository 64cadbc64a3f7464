"""The one error that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. `field` is its dotted name in the study file, or empty."""

    def __init__(self, field: str, reason: str) -> None:
        super().__init__(field, reason)
        self.field = field
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.field}: {self.reason}" if self.field else self.reason
