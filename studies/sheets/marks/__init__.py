"""Marks on a workbook's cells that the calamine library does not report: percent formats, errors, unsaved formulas.

Each format has a function that gives `Marks` for every sheet, in the workbook's order.
"""
