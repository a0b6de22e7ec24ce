"""The classic benchmarks' plain-text formats: matrix, Dumas, Solomon, Li and Lim, Cordeau."""
