"""`soiluq settle`: the settlement of layered ground under a load, and how far to trust it."""
