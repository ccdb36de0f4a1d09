"""Cash flows, curve calibration, and the matrices that value a book."""
