"""Tables, the workbook and the committee pack."""
