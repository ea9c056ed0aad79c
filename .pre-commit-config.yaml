# The tools are those of .venv, which `make lint` installs.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format
        language: system
        types_or: [python, pyi]
      - id: cython-lint
        name: cython-lint
        entry: .venv/bin/cython-lint
        language: system
        files: \.(pyx|pxd|pxi)$
      - id: layers
        name: import-linter
        entry: .venv/bin/lint-imports
        language: system
        files: ^cde/.*\.py$
        pass_filenames: false
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^cde/.*\.pyi?$
        pass_filenames: false
