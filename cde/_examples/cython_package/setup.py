from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

import cde

extension = Extension("clusters", ["clusters.pyx"], include_dirs=[cde.get_include()])
# Cython finds an installed cde by itself; include_path is for an editable one.
setup(ext_modules=cythonize(extension, include_path=[str(Path(cde.__file__).parents[1])]))
