"""Earth pressure at rest under cycles of vertical stress, after Song (2004)."""
