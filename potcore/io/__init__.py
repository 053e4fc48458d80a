"""Readers and writers for images, point clouds, tables and problems.

A reader takes a path, bytes or an open file, and tells the format from the content. It returns a result whose `notes`
say what was dropped or assumed, or raises an InputError that names the file. Readers share no state between threads.
"""

from potcore.io.clouds import Cloud, read_cloud
from potcore.io.export import encode_image, encode_table, write_output
from potcore.io.formats import CLOUD_EXTENSIONS, IMAGE_EXTENSIONS, TABLE_EXTENSIONS
from potcore.io.images import Picture, read_image
from potcore.io.points import Points, read_points
from potcore.io.problems import Values, read_cost, read_marginal, read_problem
from potcore.io.writers import encode_cloud, export_cloud, export_notes

__all__ = [
    "CLOUD_EXTENSIONS",
    "IMAGE_EXTENSIONS",
    "TABLE_EXTENSIONS",
    "Cloud",
    "Picture",
    "Points",
    "Values",
    "encode_cloud",
    "encode_image",
    "encode_table",
    "export_cloud",
    "export_notes",
    "read_cloud",
    "read_cost",
    "read_image",
    "read_marginal",
    "read_points",
    "read_problem",
    "write_output",
]
