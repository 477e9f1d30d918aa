"""A figure that shows itself in a notebook. Importing this module imports Matplotlib."""

from io import BytesIO

from matplotlib.figure import Figure


class NotebookFigure(Figure):
    """A plain `Figure` appears as text, unless pyplot has been used in the same kernel."""

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()
