"""One file a format. Each gives grids of cells, or drafts where the format fixes what its columns mean."""
