"""The largest inputs that are accepted."""

MAX_CLUSTERS = 1_000
MAX_PERIODS = 100
MAX_ANALYSES = 20
MIN_M = 2
MAX_M = 100_000
MAX_STUDY_BYTES = 10_000_000
MAX_NAME_LENGTH = 200
MAX_UNEQUAL_WORK = 600_000  # clusters times periods squared, when sizes are given: bounds the time to evaluate
LARGEST_SIZE_RATIO = 10_000
MAX_CHARACTERISTICS = 20  # of the clusters, that a randomisation balances
MAX_KEPT_DESIGNS = 24
MAX_SIMULATIONS = 30  # that a study keeps
MAX_RESTARTS = 20
MAX_REPLICATES = 100_000_000
MAX_CALIBRATION_CELLS = 6_000_000  # replicates times analyses, since a calibration holds them all
MAX_EFFECTS = 201  # in one simulation
MAX_SEED = 2**53 - 1  # the largest whole number that every JSON reader keeps exactly

# Any real unit fits between these, and products of them stay far from overflow.
SMALLEST_MAGNITUDE = 1e-50
LARGEST_MAGNITUDE = 1e50
# Below this share of the total, the residual variance drowns in rounding error.
SMALLEST_RESIDUAL_SHARE = 1e-8
# Probabilities are computed to about 1e-13, so a smaller error rate could not be guaranteed.
SMALLEST_ERROR_RATE = 1e-9
LARGEST_Z = 1e6
