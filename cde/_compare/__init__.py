"""Many seeded runs of several methods on several problems, and what can be said of them."""
