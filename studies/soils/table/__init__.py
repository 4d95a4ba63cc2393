"""A soil from a CSV file or a workbook. docs/how-to/soil-tables.md gives the layouts."""
