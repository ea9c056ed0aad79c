"""The compiled core: Cython sources that use no Python object. Nothing here is importable."""
