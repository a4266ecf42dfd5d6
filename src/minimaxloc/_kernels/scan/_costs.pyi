from minimaxloc._model.demand import Demand
from minimaxloc._types import Floats

def costs(demand: Demand, locations: Floats) -> Floats: ...
