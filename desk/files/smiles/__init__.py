"""Read volatilities by strike, and SABR parameters, as brokers lay them out."""
