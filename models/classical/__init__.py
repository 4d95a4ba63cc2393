"""What the classical parameter determinations share: measured curves, and regressions on them."""
