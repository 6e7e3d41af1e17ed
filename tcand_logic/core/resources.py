"""The grammar and the ASP encodings, wherever this install keeps them."""

from pathlib import Path


def read_resource(folder: str, name: str) -> str:
    package = Path(__file__).resolve().parents[1]
    # A wheel has the folders inside the package; a checkout or an editable install has them beside it.
    root = package if (package / folder / name).exists() else package.parent
    return (root / folder / name).read_text(encoding="utf-8")
