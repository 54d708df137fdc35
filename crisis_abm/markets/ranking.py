"""Put a few offers in order of price."""

import numpy as np

from crisis_abm._jit import kernel


@kernel
def cheapest_first(sellers: np.ndarray, prices: np.ndarray) -> None:
    """Sort sellers by prices[seller], in place. Equal prices keep their order.

    An insertion sort: on short or nearly sorted lists it beats np.argsort, which allocates.
    """
    for place in range(1, len(sellers)):
        seller = sellers[place]
        while place > 0 and prices[sellers[place - 1]] > prices[seller]:
            sellers[place] = sellers[place - 1]
            place -= 1
        sellers[place] = seller
