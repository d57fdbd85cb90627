"""Parameter spaces, and searches that ask for runs but never perform them."""
