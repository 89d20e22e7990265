"""The search for the cheapest words that meet a budget."""
