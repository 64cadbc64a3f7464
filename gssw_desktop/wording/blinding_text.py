"""What the window and the command line say about blinding."""

IS_BLINDED = "This is a blinded copy, with no results."
LATER_SWITCHES = "Its switches after the last analysis are placeholders."
HOLDS = (
    "It holds the planned trial, and its recruitment, rollout and completeness so far. It has no result, no log and no "
    "seed, and does not say who switches after the last analysis."
)
NOT_ENCRYPTED = "The unblinded study’s file is not encrypted: anyone who has it can read the results."
