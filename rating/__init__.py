"""The billing rules. Pure: no Kafka, Faust or network."""
