"""Which layout a table has. A reading needs evidence, and with none or two, the user is asked."""

from dataclasses import replace

import numpy as np

from lopcore.errors import InputError
from lopcore.readers.numbers import roughly
from lopcore.readers.options import Options, Parsed
from lopcore.readers.tables import records
from lopcore.readers.tables.axes import Outline
from lopcore.readers.tables.blocks import find_bare, find_labelled, outline_of
from lopcore.readers.tables.doubt import RANKS, DoubtError
from lopcore.readers.tables.grid import Grid
from lopcore.readers.tables.items import ABSENT, Block
from lopcore.readers.tables.matrix import read_block
from lopcore.readers.tables.votes import are_rankings, read_votes

FORMATS = ("matrix", "edges", "games", "votes")


def read_table(grid: Grid, options: Options, surely_edges: bool = False) -> Parsed:
    try:
        return _read(grid, options, surely_edges or options.format == "edges")
    except DoubtError as doubt:
        raise doubt.explained(grid) from None


def _read(grid: Grid, options: Options, surely_edges: bool) -> Parsed:
    if options.voters or options.best or options.format == "votes":
        return read_votes(grid, options)
    if options.columns:
        return records.by_columns(grid, options)
    if not (surely_edges or options.format == "games"):
        outline, sure = outline_of(grid, options), options.format == "matrix"
        if block := find_labelled(outline, options):
            return _matrix(grid, outline, block, options, sure or bool(options.block))
        if sure and (block := find_bare(outline, options, sure)):
            return read_block(grid, outline, block, options)
        if sure:
            raise InputError(
                f"line {outline.lines[-1]}: it ends as no square matrix. Name one with --block"
            )
    if found := records.by_names(grid, options):
        if isinstance(found, Grid):  # a long table, made wide
            return _read(
                found, replace(options, format="matrix", axes=options.axes or "both"), False
            )
        return found
    if not (surely_edges or options.format == "games") and (
        block := find_bare(outline, options, sure=False)
    ):
        return _matrix(grid, outline, block, options, sure=options.header == "no")
    return records.by_shape(grid, options, surely_edges)


def _matrix(grid: Grid, outline: Outline, block: Block, options: Options, sure: bool) -> Parsed:
    """As many voters as items make a square too."""
    top = [outline.top[row] for row in block.rows if 0 <= row < len(outline.top)]
    whole = ABSENT not in block.columns and top and min(map(len, top)) > max(block.columns)
    if block.labels and whole and not sure:
        values = np.array([[roughly(cells[column]) for column in block.columns] for cells in top])
        for axis, lines in (("rows", values), ("columns", values.T)):
            if are_rankings(lines) and len(top) > 1:
                readings = {reading: option for reading, option in RANKS.items() if axis in option}
                raise DoubtError(
                    f"its {axis} are rankings", readings | {"a matrix": "--format matrix"}
                )
    return read_block(grid, outline, block, options)
