"""Works out a month's line and facility charges, and orders those that have changed."""
