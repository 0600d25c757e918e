"""The sizes that cutplane accepts, chosen so that its integer arithmetic cannot overflow."""

MAX_VERTICES = 20_000_000
MAX_EDGES = 500_000_000  # of a listed graph: twice this fits a 32-bit index
MAX_WEIGHT = 2**53  # of an integer weight
MAX_FLOAT_WEIGHT = 1e280  # so that no objective overflows a float
MAX_COORDINATE = 1e15  # so that every rounded distance is an exact integer weight
MAX_COUNT = 10**12  # of a finite degree bound or capacity
MAX_TOTAL_COUNT = 10**18  # of a cardinality, and of all finite bounds and capacities together

UNBOUNDED = 2**62  # stands for infinity in arrays of degree bounds and capacities
