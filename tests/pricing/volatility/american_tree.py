"""An independent value for American options on a futures rate."""

import numpy as np

from desk.pricing.volatility.black_bachelier import option


def on_a_tree(forward, strikes, sigma, years, call, interest):
    """Return the values on binomial trees whose last step is European, extrapolated in the number of steps."""

    def tree(steps):
        move, discount = sigma.values * np.sqrt(years / steps), np.exp(-interest / steps)
        up = 1 / (1 + np.exp(move)) if sigma.lognormal else 0.5

        def rates(step):
            moves = move * np.arange(-step, step + 1, 2.0)[:, None]
            return (forward + sigma.shift) * np.exp(moves) - sigma.shift if sigma.lognormal else forward + moves

        held = option(rates(steps - 1), strikes, sigma, years / steps, call).value
        for step in reversed(range(steps)):
            values = np.maximum(discount * held, call * (rates(step) - strikes))
            held = up * values[1:] + (1 - up) * values[:-1]
        return values[0]

    return 2 * tree(800) - tree(400)
