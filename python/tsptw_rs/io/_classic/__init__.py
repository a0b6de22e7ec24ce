"""The plain-text formats of the classic benchmarks: matrix, Dumas and Solomon."""
