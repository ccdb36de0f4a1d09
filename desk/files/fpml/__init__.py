"""FpML confirmations, read strictly: a term is priced as it is written, or the trade is refused."""
