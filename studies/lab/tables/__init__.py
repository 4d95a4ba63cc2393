"""From a grid of cells to drafts: finding tables, their headings and numbers, and the tests in them."""
