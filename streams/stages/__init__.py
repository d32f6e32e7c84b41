"""What each agent does with a batch. Stages compute and write nothing, so they need no broker."""
