"""What Dask does to the order of rows, and how arguments are paired by position.

Arguments that are not columns of one frame are paired by position, and Dask's order need not be
that of pandas. Every function applies these rules, whichever argument is the lazy one.

Beside rows in memory, or from another source:

- A frame whose steps keep the order of its source: Paired.
- A frame that Dask has reordered: by the sort in `from_pandas` (pass `sort=False`), `set_index`,
  `groupby`, `melt`, or a merge that is not listed below: `InputError`, unless both have the same
  unique labels in the same order. An unnamed index that counts rows is not labels.
- A shuffled frame, whose order may change: `InputError`.
- A frame with a step that minimaxloc does not know, such as one from a later Dask: Treated as
  reordered, or as shuffled if the step gathers several partitions.
- A persisted frame, or a Dask array: Paired in Dask's order, which is that of `frame.compute()`. An
  array is refused if its tasks show a merge or the like, but neither shows that `from_pandas`
  sorted the rows.

These steps keep the order: element-wise operations, filters, `loc`, `dropna`, `explode`, `sample`,
`repartition`, `categorize`, `concat` of rows, cumulative and shifted values, and a left merge with
a table of one partition. So does an inner merge with such a table on the right, from pandas 2.2 on,
and `sort_values` gives the order of pandas. Those two need distinct keys, which take a pass to
check.

Beside rows in memory, `solve`, `costs`, `verify` and `geo` also refuse coordinates that went
through any other step, or that are an array of unknown length made from a frame, such as
`frame.values`.

Where both arguments have an index, the two are brought into memory and compared, in an extra pass.
Indexes that give one label to different rows are an `InputError`.

Dask has no public way to ask about the order of rows, so minimaxloc reads its plans and tasks. If
they cannot be read, points on their own are solved as moved rows, and any pairing is an
`InputError` that asks for `frame.compute()`.

Rows can move, and come in another order in each computation, after a shuffle, as in `sort_values`,
`set_index`, `shuffle` and most merges, unless the last step sorts on distinct keys. So can rows
from several Parquet partitions after a step that depends on the partitions, such as a broadcast
merge, because Dask regroups the files for each selection of columns. With moved rows:

- Columns of that frame: Solved.
- Arrays made from its columns, by `.values` or `.to_dask_array()`: Solved if Dask partitions and
  shuffles them all alike, which may take an extra pass to check. Otherwise an `InputError`, as is
  usual when the frame came from Parquet.
- A row per point from elsewhere, or `offsets`: `InputError`. Join the data to the frame first.
- `support`: Distinct, ascending positions in the computations that the solve happened to make. They
  do not identify rows, and `verify` does not rely on them.
- `costs`: Every row's true cost, in no fixed order, with a warning.

`frame.persist()` fixes the order and lifts these limits. Positions, in `support` and in the other
arguments, then count the rows of `frame.compute()`.

A function of your own that reorders rows at random, in `map_partitions` or `map_blocks`, cannot be
foreseen. Take all arguments from its result, as columns of the frame or slices of the array.

The plans must be read because computed rows do not show that Dask has reordered them, and `persist`
needs them all in memory.
"""
