"""What a table's reader says of its columns, in plain lists."""


def titles_in(choices):
    """Returns the titles used and the alternatives, by field, and the titles that are left."""

    def titles(columns):
        return [column.title or column.position for column in columns]

    fields = choices.fields.items()
    return (
        {name: titles(choice.used) for name, choice in fields if choice.used},
        {name: titles(choice.alternatives) for name, choice in fields if choice.alternatives},
        titles(choices.left),
    )
