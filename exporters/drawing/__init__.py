"""What all pictures of a tree share: layout, symbols and text. Nothing here knows a file format."""
