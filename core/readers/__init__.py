"""Files to series, in stages that know no publisher.

cells (bytes to cells) → table (find the table) → wide (one reading in each row) →
columns and units (find time and value) → stamps and instants (resolve the clock) →
resample; or, for a list of port calls, → calls.
"""
