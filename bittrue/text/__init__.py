"""Users' text: encodings, cells, headers, and binding columns by name."""
