"""Result files in HDF5. docs/results.md gives the schema."""
