"""Refuses a file name that promises another format than the one that is written."""

import os

from .._util.checks import shown
from .._util.files import FilePath

_DOCUMENTS = {
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers", ".docx", ".doc", ".odt", ".rtf"),
    *(".pptx", ".ppt", ".odp", ".pdf", ".ps", ".eps", ".png", ".jpg", ".jpeg", ".gif", ".svg"),
    *(".tif", ".tiff", ".webp", ".html", ".htm", ".xml", ".json", ".jsonl", ".yaml", ".yml"),
    *(".toml", ".ipynb", ".tsv", ".parquet", ".feather", ".arrow", ".h5", ".hdf5", ".nc", ".mat"),
    *(".rds", ".rdata", ".sqlite", ".gz", ".bz2", ".xz", ".tar", ".7z", ".py", ".pyx", ".pyc"),
}
_ARCHIVES = {".npz", ".npy", ".zip", ".pkl", ".pickle"}
_TEXTS = {".csv", ".md", ".tex", ".txt"}


def check_text_suffix(name: str, path: FilePath) -> None:
    fix = "Pass a name that ends in .txt, .md, .tex or, for a spreadsheet, .csv."
    _refuse(name, path, _DOCUMENTS | _ARCHIVES, f"text. {fix}")


def check_archive_suffix(name: str, path: FilePath) -> None:
    _refuse(name, path, _DOCUMENTS | _TEXTS, "a NumPy archive. Pass a name that ends in .npz.")


def _refuse(name: str, path: FilePath, suffixes: set[str], rest: str) -> None:
    text = os.fsdecode(path)
    if (suffix := os.path.splitext(text)[1].lower()) in suffixes:
        raise ValueError(f"{name} is {shown(text)}, but this is no {suffix} file: it is {rest}")
