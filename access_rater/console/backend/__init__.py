"""The console's own process: it follows the public topics into an index, and answers from it."""
