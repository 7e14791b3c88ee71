"""Figures as files."""

from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure

from ..errors import InputError
from ..files import write_atomically


def picture_of(figure: Figure, form: str) -> bytes:
    figure.savefig(picture := BytesIO(), format=form)
    return picture.getvalue()


def save_picture(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"The plot {path} should end in .png, .pdf or .svg.")
    write_atomically(path, picture_of(figure, path.suffix[1:].lower()))
