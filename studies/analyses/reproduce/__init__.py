"""Five papers' printed figures, each beside what the toolkit computes."""
