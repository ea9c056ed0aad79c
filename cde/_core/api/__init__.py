"""The entry points: one set for each instruction set, and the C and Cython API over them."""
