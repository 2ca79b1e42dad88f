"""The largest input that cutstock takes. Past one of these it refuses at once."""

MAX_FILE_BYTES = 50 * 2**20
MAX_ROWS = 100_000
MAX_LENGTHS = 20_000  # distinct lengths of one material
MAX_STOCK = 20_000  # stock entries
MAX_QUANTITY = 10**9  # of one piece
MAX_SCALED_LENGTH = 10**12  # the longest stock, in the finest step that the order's lengths need
MAX_SCALED_COST = 10**15  # the dearest stock, in the finest step that the prices need
MAX_PROOF_BYTES = 20 * 2**20  # of a plan's proofs in all; past it, the longest are left out
MAX_MAGNITUDE = 10**30  # numerator and denominator of any number
