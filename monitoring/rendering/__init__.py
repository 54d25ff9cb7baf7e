"""What every page and workbook is made with: Jinja, SVG, numbers in words, and sheets."""
