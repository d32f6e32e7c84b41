"""What rated records add to total lines and days, in the form that costs least to pass on.

Where there are many offices, nearly every record of a batch adds to lines of its own, so summing a
batch gains nothing. Instead, what records have in common is said once, as a kind, and each record
is a row of four figures. The rows of many batches are then summed together.
"""
