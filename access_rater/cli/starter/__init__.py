"""The first files of a company that has a tariff of its own."""
