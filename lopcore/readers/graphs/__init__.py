"""The file formats of graph libraries and of contests."""
