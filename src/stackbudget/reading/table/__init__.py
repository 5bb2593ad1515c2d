"""Finding the table in a file, a workbook or a DataFrame, and splitting it into cells."""
