"""Why two soils of one model predict differently."""
