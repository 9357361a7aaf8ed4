"""The ways of reading a compiled budget. They open no file and print nothing."""
