"""A reader for each format. It gives grids of cells, or drafts if the format defines what its columns mean."""
