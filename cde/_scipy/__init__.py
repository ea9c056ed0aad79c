"""The front ends for SciPy's users. SciPy is imported only when one is called."""
