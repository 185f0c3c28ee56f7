"""The operators behind the add-on's buttons and menu items."""
