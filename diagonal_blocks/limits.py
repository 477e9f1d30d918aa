"""The stated limits on a single block. docs/blocks.md lists them for users."""

MAX_DELTA = 10**6
MIN_DELTA = -2000
MAX_SPIN = 5000
MAX_D = 1000
MAX_DIFFERENCE = 1000  # |Δ12| and |Δ34|
MAX_ORDER = 200
MAX_PREC = 100_000
MAX_SERIES_TERMS = 2000
MAX_NUMBER_BITS = 120_000  # numerator and denominator of an exact input
MAX_EXACT_BITS = 2**22  # one exact series coefficient, before cancellation
MAX_SUM_BITS = 2**33  # all terms of one series together
MAX_WORKING_BITS = 2**20
