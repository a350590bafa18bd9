"""From bytes to tables of cells. Nothing here knows what a balance sheet is."""
