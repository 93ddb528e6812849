"""Private: pages, tables, drawings and data files made from an Assessment."""
