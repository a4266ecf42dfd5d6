from minimaxloc._demand import Demand
from minimaxloc._types import Floats

def costs(demand: Demand, locations: Floats) -> Floats: ...
