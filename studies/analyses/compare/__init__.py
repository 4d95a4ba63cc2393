"""Which soil has the lower COV."""
