"""Excel and OpenDocument workbooks, as people make them."""
