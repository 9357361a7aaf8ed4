"""Text, tables and point clouds, as people save them."""
