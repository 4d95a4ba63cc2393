"""What all reports share: the page, tables, the palette and labels."""
